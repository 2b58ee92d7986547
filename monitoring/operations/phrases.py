"""What is wrong with the server, and the audit log's lines for a restore and for commands."""

from datetime import timedelta

from analysis.messages import Message, phrase

# The audit log
RESTORED = phrase("audit.backup_restored", "Restored a backup, and replayed later erasures and revocations")
ROLE_TAKEN = phrase("audit.role_taken", "Took the role {role} from {email}")
ADMITTED_BY_COMMAND = phrase("audit.admitted_by_command", "Admitted a resident")
REANALYSED = phrase("audit.recordings_reanalysed", "Had recordings analysed again")

# The checks themselves
WORKER_CHECK = phrase("health.check.worker", "Analysis worker")
QUEUE_CHECK = phrase("health.check.queue", "Waiting cards")
DISK_CHECK = phrase("health.check.disk", "Room on the disk")
FORECAST_CHECK = phrase("health.check.forecast", "How long the disk will last")
BACKUP_FOLDER_CHECK = phrase("health.check.backup_folder", "Backup folder")
BACKUP_CHECK = phrase("health.check.backup", "Nightly backup")
ORIGINALS_CHECK = phrase("health.check.originals", "Stored sensor files")
WATCHER_CHECK = phrase("health.check.watcher", "Watched folder")
CHECK_TIMED_OUT = phrase("health.check_timed_out", "The check “{name}” did not answer in time.")
CHECK_WITHOUT_DATABASE = phrase("health.check_no_database", "The check “{name}” could not read the database.")
CHECK_BROKE = phrase(
    "health.check_broke", "The check “{name}” could not run. The server's log has the cause."
)

# The worker
WORKER_NOT_STARTED = phrase("health.worker_not_started", "The analysis worker has not started.")
WORKER_SILENT = phrase("health.worker_silent", "The analysis worker has not answered for {time:commas}.")
QUEUE_STUCK = phrase("health.queue_stuck", "The queue is stuck.")
QUEUE_BEHIND = phrase("health.queue_behind", "The workers are not keeping up.")
CARDS_WAITING = phrase(
    "health.cards_waiting",
    "{count} card has waited for {time:commas}.",
    "{count} cards have waited for up to {time:commas}.",
)

# The disk
DISK_LOW = phrase("disk.low", "The server's disk is nearly full: {megabytes} MB are left.")
DISK_READ_ONLY = phrase("disk.read_only", "Nothing can be written to the server's disk.")
DISK_FILLING = phrase(
    "disk.filling",
    "The server's disk will be full in about {count} day.",
    "The server's disk will be full in about {count} days.",
)
DISK_FREE = phrase("disk.free", "The server's disk has {gigabytes:.1f} GB free.")
DISK_UNMEASURED = phrase("disk.unmeasured", "The room on the server's disk could not be measured.")
DISK_PACE_UNKNOWN = phrase(
    "disk.pace_unknown", "No card has come in four weeks, so how long that will last is not known."
)
DISK_LASTS_YEARS = phrase("disk.lasts_years", "At the present pace, that will last more than ten years.")
DISK_LASTS = phrase(
    "disk.lasts",
    "At the present pace, that will last about {count} day.",
    "At the present pace, that will last about {count} days.",
)

# Backups
BACKUP_FOLDER_HANGS = phrase("backup.folder_hangs", "The backup folder {folder} does not answer.")
BACKUP_FOLDER_UNREACHABLE = phrase(
    "backup.folder_unreachable", "The backup folder {folder} cannot be reached: {why}."
)
BACKUP_FOLDER_ABSENT = phrase("backup.folder_absent", "The folder {folder} is not there.")
BACKUP_FOLDER_USED = phrase(
    "backup.folder_used", "{folder} is not an empty folder. Give each backup a folder of its own."
)
BACKUP_OVERTAKEN = phrase(
    "backup.overtaken", "Recordings kept being deleted during the backup. Try again in a moment."
)
BACKUP_FAILED = phrase("backup.failed", "The last backup failed: {why}")
BACKUP_NEVER = phrase("backup.never", "No scheduled backup has been made yet.")
BACKUP_OLD = phrase("backup.old", "The last good backup is {time:commas} old.")
BACKUP_INCOMPLETE = phrase(
    "backup.incomplete",
    "The last backup found {count} stored sensor file missing or damaged.",
    "The last backup found {count} stored sensor files missing or damaged.",
)
BACKUPS_NOT_ROTATED = phrase("backup.not_rotated", "Old backups could not be deleted: {why}")

# The nightly check of the originals
SCRUB_FAILED = phrase("scrub.failed", "The stored sensor files could not be checked: {why}")
SCRUB_LATE = phrase("scrub.late", "The stored sensor files have not been checked for {time:commas}.")
ORIGINALS_LOST = phrase(
    "scrub.lost",
    "{count} stored sensor file is missing or damaged, and has not been put back from a backup.",
    "{count} stored sensor files are missing or damaged, and have not been put back from a backup.",
)
ORIGINALS_MENDED = phrase(
    "scrub.mended",
    "{count} stored sensor file was missing or damaged, and has been put back from a backup.",
    "{count} stored sensor files were missing or damaged, and have been put back from a backup.",
)

# The watched folder
WATCHER_SILENT = phrase(
    "watcher.silent", "No cards are being taken from {folder}: its watcher has stopped, or the folder hangs."
)
WATCHER_FAILING = phrase("watcher.failing", "No cards can be taken from {folder}. {why}")
WATCHER_HELD_UP = phrase(
    "watcher.cards_held_up",
    "{count} card in {folder} cannot be taken.",
    "{count} cards in {folder} cannot be taken.",
)
WATCHER_NESTED = phrase(
    "watcher.nested", "The watched folder and the data folder must not lie inside one another."
)
WATCHER_UNMOUNTED = phrase("watcher.unmounted", "Nothing is mounted at {place} any more.")
NO_SUCH_HOME = phrase("server.no_such_home", 'There is no home called "{name}".')
NO_HOME = phrase("server.no_home", "There is no home yet. Set one up with `autonomy serve`.")
WHICH_HOME = phrase("server.which_home", "Say which home with {option}: {homes:commas}.")

# Why a job failed. `why` is in the words of the system or the library.
SEE_THE_LOG = phrase("server.see_the_log", "The server's log has the cause.")
FILE_FAULT = phrase("server.file_fault", "A file could not be read or written: {why}.")
NAMED_FILE_FAULT = phrase("server.named_file_fault", "A file could not be read or written: {why} ({path}).")
DATABASE_FAULT = phrase("server.database_fault", "The database cannot be used: {why}")
BUCKET_FAULT = phrase("server.bucket_fault", "The S3 bucket cannot be used: {why}")

_DAYS = phrase("elapsed.days", "{count} day", "{count} days")
_HOURS = phrase("elapsed.hours", "{count} hour", "{count} hours")
_MINUTES = phrase("elapsed.minutes", "{count} minute", "{count} minutes")


def elapsed(time: timedelta) -> list[Message]:
    """For `{time:commas}`: days and hours, or under a day, hours and minutes."""
    hours, minutes = divmod(time.seconds // 60, 60)
    counts = [(_DAYS, time.days), (_HOURS, hours)] if time.days else [(_HOURS, hours), (_MINUTES, minutes)]
    return [unit(count=count) for unit, count in counts if count] or [_MINUTES(count=0)]
