"""Settings for tests inside the pytest process. Real servers (tests/support) use the product's own."""

import atexit
import os
import shutil
import tempfile

from analysis.runtime.allocator import reuse_freed_memory
from autonomy.cli import tune_process

# As a worker runs. BLAS threads would otherwise spin against the other test processes.
tune_process()
reuse_freed_memory()

# Tests must never reach the installation that the developer's shell is set up for.
for name in list(os.environ):
    if name.startswith(("AUTONOMY_", "AWS_")) or name in {"DATABASE_URL", "REDIS_URL", "EMAIL_URL"}:
        del os.environ[name]
os.environ["AUTONOMY_DATA_DIR"] = tempfile.mkdtemp(prefix="autonomy-tests-")
atexit.register(shutil.rmtree, os.environ["AUTONOMY_DATA_DIR"], ignore_errors=True)
os.environ["AWS_EC2_METADATA_DISABLED"] = "true"
os.environ["DATABASE_URL"] = os.environ.get("TEST_DATABASE_URL", "")

from monitoring.settings import *  # noqa: E402, F403

del os.environ["DATABASE_URL"]

CELERY_TASK_ALWAYS_EAGER = True
CELERY_TASK_EAGER_PROPAGATES = True
CELERY_BROKER_URL = "memory://"
EMAIL_ENABLED = True
PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
WHITENOISE_AUTOREFRESH = True
