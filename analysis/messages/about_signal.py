"""What is said of the signal itself, of where the sensor was worn, and of what stays in doubt."""

from analysis.messages.wording import phrase

NO_USABLE_RUN = phrase(
    "signal.no_usable_run", "The file has no usable run of samples. Check that the sensor was recording."
)
TOO_SLOW = phrase(
    "signal.too_slow",
    "The file has {rate:.2g} samples a second, too few to see movement. Set the sensor to 25 Hz or more and "
    "export its raw data.",
)
NOT_AN_AXIS = phrase("signal.not_an_axis", '"{name}" is not an axis. Use one of {axes:commas}.')
SAME_AXES = phrase("signal.same_axes", "Up ({up}) and forward ({forward}) must be two different axes.")
UP_IS_WRONG = phrase(
    "signal.up_is_wrong",
    "The axis given as up does not point up during walking. Posture is likely to be wrong.",
)
NO_WHOLE_SECOND = phrase(
    "signal.no_whole_second", "The file has no whole second of signal. Check that the sensor was recording."
)
SHORT = phrase("signal.short", "The recording lasts only {length:duration}.")
SLOW = phrase(
    "signal.slow", "At {rate:.3g} samples a second, steps and falls may be missed. Use 25 Hz or more."
)
GAPS = phrase(
    "signal.gaps",
    "{lost:duration} of signal is missing, in {count} gap.",
    "{lost:duration} of signal is missing, in {count} gaps.",
)
RATE_COLLAPSED = phrase(
    "signal.rate_collapsed", "The sampling rate collapsed for {lost:duration}: shown as missing."
)
DROPOUTS = phrase(
    "signal.dropouts",
    "Dropped samples were bridged in {count} gap of under a second.",
    "Dropped samples were bridged in {count} gaps of under a second.",
)
SEEN_OUTSIDE = phrase(
    "signal.seen_outside",
    "What was seen has {count} span outside this recording, which had no effect.",
    "What was seen has {count} spans outside this recording, which had no effect.",
)
OF_THIGH = phrase("signal.of_thigh", "Thigh sensor: {said}")
SEEN_WITHOUT_START = phrase(
    "signal.seen_without_start",
    "What was seen has dates and times, but the recording has no date. Give its start, or give seconds from "
    "the first sample.",
)
THIGH_UNMATCHED = phrase(
    "signal.thigh_unmatched",
    "The thigh sensor does not move when the trunk sensor does, so it was not used. Check that both were on "
    "the same person and that their clocks are right.",
)
THIGH_NOT_IN_WALKS = phrase(
    "signal.thigh_not_in_walks",
    "The thigh sensor was not used: it was not worn during any walk of this recording.",
)
THIGH_CLOCK_CORRECTED = phrase(
    "signal.thigh_clock_corrected", "The thigh sensor's clock was off by {by:duration}; this was corrected."
)
NEVER_STILL = phrase(
    "signal.never_still",
    "The sensor reads gravity as {gravity:.2f} g and could not be calibrated, because it was never still. "
    "Posture and falls are less certain.",
)
STILL_MOMENTS_DISAGREE = phrase(
    "signal.still_moments_disagree",
    "The sensor reads gravity as {gravity:.2f} g and could not be calibrated, because its still moments "
    "disagree. Posture and falls are less certain.",
)
FROZEN = phrase(
    "signal.frozen",
    "The sensor's readings were frozen or repeated for {lost:duration}, which is shown as missing. The "
    "sensor may be faulty.",
)
STUCK_AXIS = phrase(
    "signal.stuck_axis",
    "The sensor's {axis} axis was stuck for {lost:duration}, which is shown as missing. The sensor may be "
    "faulty.",
)
WILD_VALUES = phrase(
    "signal.wild_values",
    "The sensor gave impossible readings for {lost:duration}, which is shown as missing. The sensor may be "
    "faulty.",
)
SWINGS_LIKE_A_LIMB = phrase("signal.swings_like_a_limb", "The sensor swings like a foot or a leg.")
NEEDS_THE_TRUNK = phrase(
    "signal.needs_the_trunk",
    "Steps, posture and falls are right only for a sensor on the trunk. Check where it was worn.",
)
NEVER_WORN = phrase("signal.never_worn", "The sensor was not worn at any time in this recording.")
DOUBT_WAY_UP = phrase(
    "signal.doubt_way_up",
    "For {length:duration} there was no walking to show which way up the sensor was worn. Posture is "
    "uncertain there.",
)
DOUBT_WEAR = phrase(
    "signal.doubt_wear", "For {length:duration} it is not certain whether the sensor was worn."
)
DOUBT_BED_OR_CHAIR = phrase(
    "signal.doubt_bed_or_chair", "For {length:duration} of reclining, a bed could not be told from a chair."
)
DOUBT_FLOOR = phrase(
    "signal.doubt_floor",
    "For {length:duration} after an impact, the floor could not be told from a bed or a chair.",
)
# The keys are also the words by which a limb is recognised in a file's header.
WORN_ON = {
    "foot": phrase("signal.worn_on_foot", "The file says that the sensor was worn on the foot."),
    "feet": phrase("signal.worn_on_feet", "The file says that the sensor was worn on the feet."),
    "toe": phrase("signal.worn_on_toe", "The file says that the sensor was worn on the toe."),
    "heel": phrase("signal.worn_on_heel", "The file says that the sensor was worn on the heel."),
    "shoe": phrase("signal.worn_on_shoe", "The file says that the sensor was worn on the shoe."),
    "ankle": phrase("signal.worn_on_ankle", "The file says that the sensor was worn on the ankle."),
    "shank": phrase("signal.worn_on_shank", "The file says that the sensor was worn on the shank."),
    "shin": phrase("signal.worn_on_shin", "The file says that the sensor was worn on the shin."),
    "calf": phrase("signal.worn_on_calf", "The file says that the sensor was worn on the calf."),
    "tibia": phrase("signal.worn_on_tibia", "The file says that the sensor was worn on the tibia."),
    "knee": phrase("signal.worn_on_knee", "The file says that the sensor was worn on the knee."),
    "thigh": phrase("signal.worn_on_thigh", "The file says that the sensor was worn on the thigh."),
    "leg": phrase("signal.worn_on_leg", "The file says that the sensor was worn on the leg."),
    "hand": phrase("signal.worn_on_hand", "The file says that the sensor was worn on the hand."),
    "wrist": phrase("signal.worn_on_wrist", "The file says that the sensor was worn on the wrist."),
    "forearm": phrase("signal.worn_on_forearm", "The file says that the sensor was worn on the forearm."),
    "arm": phrase("signal.worn_on_arm", "The file says that the sensor was worn on the arm."),
    "head": phrase("signal.worn_on_head", "The file says that the sensor was worn on the head."),
}
