"""What is said of the unit of the acceleration, and of the gravity that shows it."""

from analysis.messages.wording import phrase

COUNTS_NOT_POSITIVE = phrase(
    "scale.counts_not_positive", "The number of counts to 1 g must be a number above 0."
)
NO_GRAVITY = phrase(
    "scale.no_gravity",
    "These readings do not show gravity: it was removed, or they are not raw acceleration. Posture needs it. "
    'Export the raw acceleration with gravity (often called "total" or "with g").',
)
NO_ZERO_POINT = phrase(
    "scale.no_zero_point",
    "The file holds raw counts whose zero point cannot be found, because the sensor stayed in one position. "
    "Convert the counts to g, or use a longer recording.",
)
CHOICE_MG = phrase("scale.choice_mg", "mg (thousandths of g)")
CHOICE_COUNTS = phrase("scale.choice_counts", "The sensor's raw counts")
STATED_SCALE_WRONG = phrase(
    "scale.stated_scale_wrong",
    "By the scale that the file states, the sensor shows {gravity:.3g} g at rest, not 1 g.",
)
TAKEN_FROM_GRAVITY = phrase("scale.taken_from_gravity", "The scale was taken from gravity instead.")
COUNTS_GO_BY_GRAVITY = phrase(
    "scale.counts_go_by_gravity", "For raw counts, the scale is taken from gravity."
)
UNIT_DOES_NOT_FIT = phrase(
    "scale.unit_does_not_fit", "Read as {unit}, the sensor would show {gravity:.3g} g at rest, not 1 g."
)
MG_OR_COUNTS = phrase("scale.mg_or_counts", "The readings could be thousandths of g or raw counts.")
NO_USUAL_UNIT = phrase(
    "scale.no_usual_unit", "At rest the readings come to {gravity:.3g}, which fits no usual unit."
)
ASK_UNIT = phrase("scale.ask_unit", "Which unit is the acceleration in?")
COUNTS = phrase("scale.counts", "The file holds raw counts.")
COUNTS_AROUND = phrase("scale.counts_around", "The file holds raw counts around {zero:.5g}.")
COUNTS_SCALED = phrase(
    "scale.counts_scaled", "Their scale, {per_g:.5g} to 1 g, was taken from gravity at rest."
)
COUNTS_RESCALED = phrase(
    "scale.counts_rescaled",
    "Their scale, {per_g:.5g} to 1 g, was taken from gravity at rest, because the given {given:.5g} does not "
    "fit.",
)
