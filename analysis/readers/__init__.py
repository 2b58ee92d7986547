"""From the files on a card to blocks of timed samples, whatever their format."""

from analysis.readers.assembly.recording import (
    Description,
    Group,
    describe,
    group_files,
    might_be_recording,
    open_recording,
)
from analysis.readers.base import Block, Ending, ReadOptions, Source

__all__ = [
    "Block",
    "Description",
    "Ending",
    "Group",
    "ReadOptions",
    "Source",
    "describe",
    "group_files",
    "might_be_recording",
    "open_recording",
]
