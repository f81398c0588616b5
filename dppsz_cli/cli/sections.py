"""A command's help with its options under headings, and examples at its end."""

from collections.abc import Mapping
from typing import Any

import click


class SectionedCommand(click.Command):
    """`sections` has the options' names under each heading. Any others come under the last."""

    def __init__(
        self, *arguments: Any, sections: Mapping[str, str], examples: Mapping[str, str], **rest: Any
    ) -> None:
        super().__init__(*arguments, **rest)
        self._sections, self._examples = sections, examples

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        options = (option for option in self.get_params(ctx) if isinstance(option, click.Option))
        records = {option.name: option.get_help_record(ctx) for option in options}
        grouped = {
            heading: [records.pop(name) for name in names.split()]
            for heading, names in self._sections.items()
        }
        grouped[list(grouped)[-1]] += records.values()
        for heading, rows in grouped.items():
            with formatter.section(heading):
                formatter.write_dl([row for row in rows if row], col_max=26)

    def format_epilog(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        with formatter.section("Examples"):
            for purpose, line in self._examples.items():
                formatter.write_text(f"# {purpose}")
                formatter.write_text(line)
