"""Gets past the system's cache, so that reading a file back tests the disk and not the memory."""

import errno
import os
from pathlib import Path


def flush(path: Path) -> None:
    """Write a file, or a folder's list of names, to its disk. Raises if the disk reports an error."""
    try:
        descriptor = os.open(path, os.O_RDONLY)
    except PermissionError:
        if path.is_dir():  # a drop folder that may be written but not listed
            return
        raise
    try:
        os.fsync(descriptor)
    except OSError as error:
        # Some network and FUSE file systems cannot flush a folder.
        if error.errno not in (errno.EINVAL, errno.ENOTSUP) or not path.is_dir():
            raise OSError(error.errno, error.strerror, str(path)) from error
    finally:
        os.close(descriptor)


def drop(path: Path) -> None:
    """Have the next read come from the disk. What has not been flushed stays in memory."""
    if hasattr(os, "posix_fadvise"):  # macOS has none
        with path.open("rb") as file:
            os.posix_fadvise(file.fileno(), 0, 0, os.POSIX_FADV_DONTNEED)


def not_as_written(path: Path | str) -> OSError:
    return OSError(errno.EIO, "What was read back is not what was written", str(path))
