"""How hard `dppsz` tries to find a better first order."""

from enum import IntEnum


class Survey(IntEnum):
    QUICK = 0  # it looks for a circuit in the file's own order of the variables
    THOROUGH = 1  # and in other orders, still in linear time
    SAMPLING = 2  # it also samples the trees of several orders, which may take 0.3 s
