"""Fills in a page. Each is one HTML file that needs no network."""

from pathlib import Path

import jinja2

from cornerwise.report.drawing import polyline
from cornerwise_core.io.files import write_whole


def render(file: Path, template: str, **values: object) -> None:
    templates = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.filters["polyline"] = polyline
    templates.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    write_whole(file, templates.get_template(template).render(**values))
