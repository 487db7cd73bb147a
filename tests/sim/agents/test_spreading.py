"""Where `adaptive` puts a further station when every station is full.

The sites at x = 1 and x = 61 stand for the work, and the one station, at x = 21, holds one bay. The drives to it and
back are 40 m and 80 m. Their mean, 60 m, is an eighth of a range of 480 m. Two robots cannot wait for an installation,
and each would be on a bay for half of its time, so 1 + 1.2 √1 bays, which rounds to two, are wanted before the day.
"""

import pytest

from tests.sim.corridor import row, run

BESIDE, LEAST_DRIVE = 26, 61  # a station at 1, 26, 51 or 61 leaves drives of 40, 55, 30 or 20 m in all


def stations(folder, range_m, **changes):
    result = run(
        folder,
        row(63, E=0, S=62),
        starts=[10, 11],
        stations=[21],
        duration=1,
        floor__zone_m=1,
        fleet__battery__capacity_wh=range_m / 0.9,  # a tenth is the reserve
        charging__target="100%",
        placement__agent="adaptive",
        placement__sites=[[x, 0] for x in (1, 21, 26, 51, 61)],
        placement__max_bays=1,
        **changes,
    )
    return sorted(result.stations.x)


@pytest.mark.parametrize(("range_m", "site"), [(485, BESIDE), (475, LEAST_DRIVE)])
def test_stations_spread_once_the_drive_takes_over_an_eighth_of_the_range(tmp_path, range_m, site):
    assert stations(tmp_path, range_m) == [21, site]


def test_a_linked_network_still_grows_beside_its_station(tmp_path):
    assert stations(tmp_path, 475, placement__hop_m=60) == [21, BESIDE]
