"""Celery. The database is the record of work; the broker only wakes a worker."""

from monitoring.settings.environment import DATA_DIR, number, text, url

# A recording whose worker died is queued again within LEASE_S + SWEEP_INTERVAL_S.
LEASE_S = number("AUTONOMY_LEASE_S", 60)
SWEEP_INTERVAL_S = number("AUTONOMY_SWEEP_INTERVAL_S", 15)
CHECK_TIMEOUT_S = number("AUTONOMY_CHECK_TIMEOUT_S", 5)

REDIS_URL = url("REDIS_URL", "redis", "rediss", like="redis://host:6379/0")
if REDIS_URL:
    CELERY_BROKER_URL = REDIS_URL
    CELERY_WORKER_DISABLE_PREFETCH = True  # no card waits behind a long one while another worker is free
    CELERY_BROKER_TRANSPORT_OPTIONS: dict[str, object] = {
        "socket_connect_timeout": 2,
        "socket_timeout": 5,
        "socket_keepalive": True,
        "max_retries": 1,
    }
else:
    CELERY_BROKER_URL = f"polled+sqlite:///{DATA_DIR / 'queue.sqlite3'}"

# Messages are few, so each gets a new connection and none can meet a stale one.
CELERY_BROKER_POOL_LIMIT = 0
CELERY_BROKER_CONNECTION_MAX_RETRIES = None
CELERY_BROKER_CONNECTION_RETRY_ON_STARTUP = True
CELERY_TASK_DEFAULT_QUEUE = text("AUTONOMY_QUEUE_NAME", "autonomy")
CELERY_TASK_IGNORE_RESULT = True
CELERY_TASK_PUBLISH_RETRY_POLICY = {"max_retries": 1, "interval_start": 0}
CELERY_WORKER_POOL = "monitoring.operations.pool:TaskPool"
CELERY_WORKER_PREFETCH_MULTIPLIER = 1
CELERY_WORKER_ENABLE_REMOTE_CONTROL = False
# Celery 6's default. It only touches tasks that are acknowledged late, and ours are not.
CELERY_WORKER_CANCEL_LONG_RUNNING_TASKS_ON_CONNECTION_LOSS = True
CELERY_BEAT_SCHEDULER = "monitoring.operations.scheduler:Scheduler"
CELERY_BEAT_SCHEDULE_FILENAME = str(DATA_DIR / "schedule.json")
