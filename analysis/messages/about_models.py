"""What is said of the models, the published detectors and a stored timeline."""

from analysis.messages.wording import phrase

NO_FOLDER = phrase("models.no_folder", "AUTONOMY_MODELS_DIR names {folder}, which is not a folder.")
NOT_A_MODEL = phrase("models.not_a_model", "{path} is not a model file. Make it again with `autonomy train`.")
TOO_NEW = phrase("models.too_new", "{path} was made by a newer Autonomy Monitor. Upgrade, or train it again.")
OTHER_VERSION = phrase(
    "models.other_version",
    "The model {name}.npz was trained for another version of Autonomy Monitor. Make it again with `autonomy "
    "train --only {name}`, or remove it from AUTONOMY_MODELS_DIR.",
)
TIMELINE_TOO_NEW = phrase(
    "models.timeline_too_new", "This timeline was stored by a newer Autonomy Monitor. Upgrade to open it."
)
TIMELINE_DAMAGED = phrase(
    "models.timeline_damaged", "A stored timeline is damaged. Analyse its recording again."
)
DETECTOR_FAILED = phrase(
    "models.detector_failed", "The published detector {name} failed ({error}). The other results stand."
)
