"""The audit log's lines about exports, erasures and retention."""

from analysis.messages import phrase

ADDRESS_CHANGED = phrase("audit.address_changed", "Changed their e-mail address from {email}")
ACCOUNT_CLOSED = phrase("audit.account_closed", "Closed their account")
HOME_DELETED = phrase("audit.home_deleted", "Deleted the home")
ACCESS_VIEWED = phrase("audit.restored_access_viewed", "Viewed who has access after a restore")
ACCESS_CONFIRMED = phrase("audit.restored_access_confirmed", "Confirmed who has access after a restore")

LOG_DOWNLOADED = phrase("audit.log_downloaded", "Downloaded the audit log")
RECORD_EXPORTED = phrase("audit.record_exported", "Exported the whole record")
RECORD_ERASED = phrase("audit.record_erased", "Erased the whole record and its files")
TABLES_EXPORTED = phrase(
    "audit.tables_exported",
    "Exported the whole home as tables, with codes and notes ({count} resident)",
    "Exported the whole home as tables, with codes and notes ({count} residents)",
)
TABLES_EXPORTED_DEIDENTIFIED = phrase(
    "audit.tables_exported_deidentified",
    "Exported the whole home as tables, de-identified ({count} resident)",
    "Exported the whole home as tables, de-identified ({count} residents)",
)

RETENTION_CHOSEN = phrase(
    "audit.retention_chosen",
    "Chose to keep sensor files {originals}, and former residents' records {records}",
)
FOR_GOOD = phrase("retention.for_good", "for good")
MONTHS = phrase("retention.months", "{count} month", "{count} months")
YEARS = phrase("retention.years", "{count} year", "{count} years")
RECORD_EXPIRED = phrase("audit.record_expired", "The home's time for keeping the record ended")
ORIGINALS_EXPIRED = phrase(
    "audit.originals_expired",
    "The home's time for keeping sensor files ended: removed those of one recording",
)
