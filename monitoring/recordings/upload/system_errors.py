"""The operating system's reason for not reading a file, as a message where it is a common one."""

import errno

from monitoring.recordings import phrases

_COMMON = {
    errno.EACCES: phrases.PERMISSION_DENIED,
    errno.ENOENT: phrases.NO_SUCH_FILE,
    errno.ENOTDIR: phrases.NOT_A_DIRECTORY,
    errno.EIO: phrases.INPUT_OUTPUT_ERROR,
    errno.EHOSTDOWN: phrases.HOST_IS_DOWN,
    errno.ESTALE: phrases.STALE_FILE_HANDLE,
}


def reason_of(error: OSError) -> str:
    known = _COMMON.get(error.errno or 0)
    return known() if known else error.strerror or str(error)
