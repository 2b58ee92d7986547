"""What a card is told, and this app's lines of the audit log. They are stored, and worded when read."""

from analysis.messages import phrase

# Lengths of time
DAYS = phrase("length.days", "{count} day", "{count} days")
HOURS = phrase("length.hours", "{count} hour", "{count} hours")
MINUTES = phrase("length.minutes", "{count} minute", "{count} minutes")
SECONDS = phrase("length.seconds", "{count} second", "{count} seconds")
UNITS = phrase("length.units", "{parts:and}")

# Why a file did not come in
NOTHING_OFFERED = phrase(
    "upload.nothing_offered", "There is no sensor file among these. Choose the files on the card."
)
PIECE_DOES_NOT_FIT = phrase(
    "upload.piece_does_not_fit", "This piece does not fit the file. Choose the file again."
)
NEVER_FINISHED = phrase("upload.never_finished", "The upload was never finished. Upload it again.")
COPY_UNFINISHED = phrase(
    "upload.copy_unfinished", "The copy of this file was never finished. Copy it from the card again."
)
FILE_UNREADABLE = phrase("upload.file_unreadable", "The file cannot be read: {why}.")
BROWSER_CANNOT_READ = phrase(
    "upload.browser_cannot_read", "The computer could not read this file. Put the card in again, and retry."
)
PART_LOST = phrase("upload.part_lost", "Part of the upload was lost on the server. Upload the file again.")
CHANGED_WHILE_COPIED = phrase(
    "upload.changed_while_copied", "The file changed while it was being copied. Upload it again."
)
NO_SENSOR_FILE = phrase("upload.no_sensor_file", "There is no sensor file among these. Check the card.")
TOO_MANY_RECORDINGS = phrase(
    "upload.too_many_recordings", "These are more than {most} separate recordings. Upload one card at a time."
)

# The watched folder
TO_BE_TRIED_AGAIN = phrase("watch.to_be_tried_again", "{name}: {why} (to be tried again)")
FOLDER_UNREADABLE = phrase("watch.folder_unreadable", "The folder cannot be read ({why}).")
CARD_MUST_WAIT = phrase("watch.card_must_wait", "{name} cannot be read ({why}), so its card must wait.")

# The commonest reasons that the operating system gives, in its own English
PERMISSION_DENIED = phrase("system.permission_denied", "Permission denied")
NO_SUCH_FILE = phrase("system.no_such_file", "No such file or directory")
NOT_A_DIRECTORY = phrase("system.not_a_directory", "Not a directory")
INPUT_OUTPUT_ERROR = phrase("system.input_output_error", "Input/output error")
HOST_IS_DOWN = phrase("system.host_is_down", "Host is down")
STALE_FILE_HANDLE = phrase("system.stale_file_handle", "Stale file handle")

# Storage
DISK_FULL = phrase("storage.disk_full", "The server's disk is full. Ask your administrator to make room.")
UNREACHABLE = phrase(
    "storage.unreachable", "The server cannot reach its file storage. If this lasts, tell your administrator."
)
ORIGINAL_DAMAGED = phrase(
    "storage.original_damaged", "The stored file is damaged. Upload it again, or have a backup restored."
)
ORIGINAL_MISSING = phrase(
    "storage.original_missing", "The stored file is missing. Upload it again, or have a backup restored."
)
ORIGINAL_REMOVED = phrase(
    "storage.original_removed",
    "The sensor file was removed at the end of the time that the home keeps them. Upload it again.",
)

# Why an analysis failed
OUR_FAULT = phrase(
    "card.our_fault", "The analysis failed through a fault of ours. Try again, or tell your administrator."
)
ANALYSIS_CUT_OFF = phrase(
    "card.analysis_cut_off",
    "The analysis was cut off {count} time, so this file was set aside. "
    "Try again; if it fails again, tell your administrator.",
    "The analysis was cut off {count} times, so this file was set aside. "
    "Try again; if it fails again, tell your administrator.",
)
NO_USABLE_SAMPLES = phrase("card.no_usable_samples", "The file holds no usable samples.")
LESS_SIGNAL = phrase(
    "card.less_signal", "Analysed again, it gave {new:duration} of signal instead of {old:duration}."
)
THIGH_LOST = phrase("card.thigh_lost", "It could only be analysed again without its thigh recording.")
EARLIER_RESULTS_KEPT = phrase(
    "card.earlier_results_kept", "The earlier results were kept. Try again to replace them all the same."
)

# Questions about its start
START_FOR_SEVERAL = phrase(
    "card.start_for_several",
    "One start time was given for several recordings. Upload it on its own, or say when this one started.",
)
REPEATED_CLOCK = phrase(
    "card.repeated_clock",
    "This file begins at the same moment as an earlier one whose clock had to be corrected. "
    "If the card was not erased, it began when that one did: {start:moment}.",
)
ENDS_TOO_LATE = phrase(
    "card.ends_too_late", "From that start the recording would end on {end:moment}, which has not come yet."
)
WHEN_DID_IT_START = phrase("card.when_did_it_start", "When did the recording start?")

# Questions about whose it is
NOT_ONE_WEARER = phrase(
    "owner.not_one_wearer", "Sensor {serial} was not assigned to one resident for all of this recording."
)
CHANGED_HANDS = phrase(
    "owner.changed_hands", "Sensor {serial} belonged to another resident for part of this recording."
)
SAME_FILE = phrase("owner.same_file", "This very file was uploaded for another resident.")
OTHERS_SENSOR = phrase("owner.others_sensor", "Sensor {serial} is assigned to another resident.")
COUNTED_FOR_ANOTHER = phrase(
    "owner.counted_for_another", "Sensor {serial} already has a recording of this time, for another resident."
)
LAST_WEARER_PROPOSED = phrase(
    "owner.last_wearer_proposed",
    "Sensor {serial} was not assigned when this began. Its last wearer is proposed.",
)
PROPOSED_BY_SERIAL = phrase(
    "owner.proposed_by_serial", "The resident is proposed from the sensor's serial number, {serial}."
)
PROPOSED_BY_LAST_CARD = phrase(
    "owner.proposed_by_last_card", "The resident is proposed from the last card of sensor {serial}."
)
NO_SERIAL = phrase("owner.no_serial", "The file has no serial number to tell the resident by.")
UNASSIGNED = phrase("owner.unassigned", "Sensor {serial} is not assigned to anybody.")

# Warnings
THIGH_UNUSABLE = phrase("card.thigh_unusable", "The thigh recording could not be used.")
TWO_TRUNKS = phrase(
    "card.two_trunks",
    "Another sensor recorded this resident at the same time, and the time counts once. "
    "If one of the two was on the thigh, say so under “Correct how it is read”.",
)
UNIT_RECALLED = phrase(
    "card.unit_recalled", "The unit was taken as {unit}, as answered before for this sensor."
)
COUNTS_RECALLED = phrase(
    "card.counts_recalled", "The unit was taken as counts, as answered before for this sensor."
)
RATE_RECALLED = phrase(
    "card.rate_recalled",
    "The rate was taken as {rate_hz:g} samples a second, as answered before for this sensor.",
)
DAY_FIRST_RECALLED = phrase(
    "card.day_first_recalled", "Dates were read day first, as answered before for this sensor."
)
MONTH_FIRST_RECALLED = phrase(
    "card.month_first_recalled", "Dates were read month first, as answered before for this sensor."
)

# Doubts, which keep a card from being erased
BREAKS_OFF = phrase(
    "card_doubt.breaks_off",
    "The file breaks off, so the card may hold more than came in. Upload it again, from the card.",
)
FILE_LEFT_OUT = phrase(
    "card_doubt.file_left_out",
    "A file in the zip might be a recording, and could not be read. Upload the card's own files.",
)
PARTLY_ANOTHERS = phrase(
    "card_doubt.partly_anothers",
    "Part of this card is another resident's. Before you erase it, upload it for them too.",
)
LIKE_A_TEST = phrase(
    "card_doubt.like_a_test", "It is short and more than a year old, like a test of the sensor."
)
OLDER_THAN_LAST = phrase(
    "card_doubt.older_than_last", "It ends on {end:date}, but the resident's last card reaches {last:date}."
)
HOLDS_TOO_LITTLE = phrase(
    "card_doubt.holds_too_little",
    "It holds only {length} of the {expected} expected, and runs until {end:moment}.",
)
ENDS_BEFORE_PLAN = phrase(
    "card_doubt.ends_before_plan",
    "It runs only until {end:moment}, but the sensor was set to record until {until:moment}.",
)
ENDS_WHILE_WORN = phrase(
    "card_doubt.ends_while_worn",
    "It runs only until {end:moment}, but the sensor was worn until {until:moment}.",
)
ENDS_BEFORE_GAP = phrase(
    "card_doubt.ends_before_gap",
    "It runs only until {end:moment}, and nothing covers the time from then to {until:moment}.",
)
WHOLE_COPY_REMOVED = phrase(
    "card_doubt.whole_copy_removed", "Its whole copy was removed here. Upload it again, from the card."
)
FILE_REMOVED = phrase("card_doubt.file_removed", "{name} was removed here, so the card holds its only copy.")

# Why a stretch is left out
NOT_GIVEN_OUT = phrase("stretch.not_given_out", "The sensor was not given out at this time.")
ANOTHER_WEARER = phrase("stretch.another_wearer", "Another resident had the sensor.")
OTHER_CARD_PREFERRED = phrase("stretch.other_card_preferred", "Another card was preferred for this time.")

# The name and the kind of a card that no sensor recorded
SIMULATED_NAME = phrase("card.simulated_name", "Simulated card")
SIMULATED_FORMAT = phrase("card.simulated_format", "Simulated")

# The audit log
CARD_UPLOADED = phrase("audit.card_uploaded", "Uploaded a card")
CARD_GIVEN_UP = phrase("audit.card_given_up", "Gave up on the card of sensor {serial}")
RECORDING_MOVED = phrase("audit.recording_moved", "Moved a recording to another resident")
RECORDING_RECEIVED = phrase("audit.recording_received", "Was given a recording from another resident")
CLOCK_CORRECTED = phrase("audit.clock_corrected", "Corrected the clock of a recording")
READING_CORRECTED = phrase("audit.reading_corrected", "Corrected how a recording is read")
STRETCH_LEFT_OUT = phrase("audit.stretch_left_out", "Left out a stretch of a recording")
STRETCH_COUNTED_AGAIN = phrase("audit.stretch_counted_again", "Counted a stretch of a recording again")
RECORDING_RETRIED = phrase("audit.recording_retried", "Had a recording analysed again")
RECORDING_DELETED = phrase("audit.recording_deleted", "Deleted a recording")
RECORDING_ACCEPTED = phrase("audit.recording_accepted", "Accepted a recording as it is")
QUESTION_ANSWERED = phrase("audit.question_answered", "Answered a question about a recording")
REST_CORRECTED = phrase("audit.rest_corrected", "Corrected a rest on a day's timeline")
REST_CORRECTION_UNDONE = phrase("audit.rest_correction_undone", "Undid a correction of a day's timeline")
RECORDING_VIEWED = phrase("audit.recording_viewed", "Viewed a recording")
MOVE_VIEWED = phrase("audit.move_viewed", "Viewed the move of a recording")
CARDS_VIEWED = phrase("audit.cards_viewed", "Viewed the list of cards")
SWAP_VIEWED = phrase("audit.swap_viewed", "Viewed the swap of a sensor")
AWAITED_CARD_VIEWED = phrase("audit.awaited_card_viewed", "Viewed an awaited card")
UPLOADS_VIEWED = phrase("audit.uploads_viewed", "Viewed the latest uploads")
