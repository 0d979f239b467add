"""`cornerwise replay`."""

from argparse import Namespace

from tqdm import tqdm

from cornerwise.parameters.command_line import resolve
from cornerwise.replay import read_log
from cornerwise.replay.frames import perceive
from cornerwise.replay.tables import writing_tables
from cornerwise.report.corridors import CorridorDrawing
from cornerwise.report.log_page import LogPage
from cornerwise_core.errors import InputError
from cornerwise_core.io.files import check_writable
from wall_follow_bt.params import CorridorParams


def run(options: Namespace) -> int:
    settings = resolve(options.preset, options.params, options.set)
    readings = read_log(options.log, settings)
    report = options.out / "report.html"
    check_writable(report)
    corridors = CorridorDrawing(settings[CorridorParams])
    page = LogPage()
    with writing_tables(options.out) as tables:
        for frame in tqdm(perceive(corridors.watch(readings), settings), unit=" scans", leave=False, disable=None):
            tables.add(frame)
            page.add(frame)
        if not tables.scans:
            raise InputError(f"{options.log}: holds no sensor data")
    page.write(report, options.log.resolve().name, tables.summary, corridors)
    print(f"{tables.summary}\n{corridors.summary}\nReport: {report.resolve().as_uri()}")
    return 0
