"""The torso's attitude, by the explicit complementary filter (equations 1 to 8).

The filter's axes are x right, y forward and z up, so that the angle about x in equation 8 is the
sagittal one. The first row of equation 7 has the minus sign that the paper omits. The paper gives no
gains: these let gravity correct the angle below 0.16 Hz, well under any cadence, and learn a
gyroscope's bias in about ten seconds.
"""

import numpy as np

from analysis.numerics.arrays import Signal
from analysis.runtime.compiled import compiled
from analysis.signal.window import FORWARD, RATE_HZ, RIGHT, UP, Window

PROPORTIONAL_GAIN = 1.0
INTEGRAL_GAIN = 0.1


def vertical(window: Window) -> Signal:
    """The estimated direction of gravity's reaction, as unit vectors on the body's axes."""
    if window.gyr_dps is None:
        raise ValueError("The complementary filter needs a gyroscope.")
    if not len(window):
        return window.acc_g
    return _track(np.ascontiguousarray(window.acc_g), np.ascontiguousarray(window.gyr_dps))


def torso_angle_deg(window: Window) -> Signal:
    """Equation 8, backward positive, without jumps at half a turn."""
    up = window.shared(vertical)
    angle: Signal = np.degrees(np.arctan2(up[:, FORWARD], up[:, UP]))
    if (np.abs(np.diff(angle)) > 180).any():
        return np.unwrap(angle, period=360).astype(np.float32)
    return angle


@compiled
def _track(acc_g: Signal, gyr_dps: Signal) -> Signal:
    up = np.empty_like(acc_g)
    step_s = 1.0 / RATE_HZ
    # Start from the shortest rotation that agrees with the first half second's gravity.
    first = acc_g[: RATE_HZ // 2]
    ax, ay, az = float(first[:, RIGHT].sum()), float(first[:, FORWARD].sum()), float(first[:, UP].sum())
    q0, q1, q2, q3 = np.sqrt(ax * ax + ay * ay + az * az) + az, ay, -ax, 0.0
    if q0 < 1e-6:
        q0, q1, q2 = 0.0, 1.0, 0.0
    ix = iy = iz = 0.0
    for i in range(len(acc_g)):
        scale = 1.0 / np.sqrt(q0 * q0 + q1 * q1 + q2 * q2 + q3 * q3)
        q0, q1, q2, q3 = q0 * scale, q1 * scale, q2 * scale, q3 * scale
        vx, vy, vz = 2 * (q1 * q3 - q0 * q2), 2 * (q2 * q3 + q0 * q1), q0 * q0 - q1 * q1 - q2 * q2 + q3 * q3
        up[i, RIGHT], up[i, FORWARD], up[i, UP] = vx, vy, vz

        ax, ay, az = float(acc_g[i, RIGHT]), float(acc_g[i, FORWARD]), float(acc_g[i, UP])
        scale = 1.0 / max(np.sqrt(ax * ax + ay * ay + az * az), 1e-6)
        ex, ey, ez = (ay * vz - az * vy) * scale, (az * vx - ax * vz) * scale, (ax * vy - ay * vx) * scale
        ix, iy, iz = ix + ex * step_s, iy + ey * step_s, iz + ez * step_s
        wx = (np.pi / 180 * gyr_dps[i, RIGHT] + PROPORTIONAL_GAIN * ex + INTEGRAL_GAIN * ix) * step_s / 2
        wy = (np.pi / 180 * gyr_dps[i, FORWARD] + PROPORTIONAL_GAIN * ey + INTEGRAL_GAIN * iy) * step_s / 2
        wz = (np.pi / 180 * gyr_dps[i, UP] + PROPORTIONAL_GAIN * ez + INTEGRAL_GAIN * iz) * step_s / 2
        q0, q1, q2, q3 = (
            q0 - q1 * wx - q2 * wy - q3 * wz,
            q1 + q0 * wx + q2 * wz - q3 * wy,
            q2 + q0 * wy - q1 * wz + q3 * wx,
            q3 + q0 * wz + q1 * wy - q2 * wx,
        )
    return up
