"""`cornerwise replay`."""

from argparse import Namespace
from collections.abc import Iterable, Iterator

from tqdm import tqdm

from cornerwise.replay import read_log
from cornerwise.replay.frames import perceive
from cornerwise.replay.reading import Reading
from cornerwise.report.corridors import corridor_drawing
from cornerwise.report.log_page import write_log_report
from cornerwise.settings import resolve
from cornerwise_core.errors import InputError
from cornerwise_core.io.files import check_writable, write_whole
from cornerwise_core.sensors.scan import Scan
from wall_follow_bt.corridors.offline_detector import OfflineCorridorDetector
from wall_follow_bt.params import CorridorParams


def run(options: Namespace) -> int:
    settings = resolve(options.preset, options.params, options.set)
    readings = read_log(options.log, settings)
    report = options.out / "report.html"
    check_writable(report)
    detector = OfflineCorridorDetector(settings[CorridorParams])
    readings = detect_corridors(readings, detector)
    results = list(tqdm(perceive(readings, settings), unit=" scans", leave=False, disable=None))
    if not results:
        raise InputError(f"{options.log}: holds no sensor data")
    people = [
        f"{each.time:.4f},{track},{x:.3f},{y:.3f},{vx:.3f},{vy:.3f}\n"
        for each in results
        for track, (x, y, vx, vy) in zip(each.people.ids, each.people.states, strict=True)
    ]
    spots = [f"{each.time:.4f},{x:.3f},{y:.3f}\n" for each in results for x, y in each.blind_spots.centres]
    write_whole(options.out / "people.csv", "t,id,x,y,vx,vy\n" + "".join(people))
    write_whole(options.out / "blind_spots.csv", "t,x,y\n" + "".join(spots))
    count = len(results)
    summary = f"{count} scans, with {len(spots) / count:.2f} blind spots and {len(people) / count:.2f} tracks in each"
    corridors = corridor_drawing(detector)
    write_log_report(report, options.log.resolve().name, summary, results, corridors)
    print(f"{summary}\n{corridors['summary']}\nReport: {report.resolve().as_uri()}")
    return 0


def detect_corridors(readings: Iterable[Reading], detector: OfflineCorridorDetector) -> Iterator[Reading]:
    """Yield the same readings, and give each scan to the detector on the way."""
    for reading in readings:
        if isinstance(reading.data, Scan):
            detector.update(reading.robot, reading.data)
        yield reading
