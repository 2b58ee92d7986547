"""One probabilistic model of where the wearer and the sensor are, over hours.

It is decoded twice: before the timeline's network, to find the way up, and after it, to place each pose.
"""
