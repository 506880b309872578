"""Commands and flags whose help is translated when it is shown."""

import inspect
import sys
from collections.abc import Sequence
from typing import Any

import click

from geo_dengue.cli.console import language_in, said, speaking
from geo_dengue.language.messages import LANGUAGES, Help, Message


class Flag(click.Option):
    def __init__(self, names: Sequence[str], *, help: str, **settings: Any) -> None:
        super().__init__(names, help=help, **settings)
        self.words = help if isinstance(help, Message) else Help(help)
        self.unit = Help(self.metavar) if self.metavar else None

    def get_help_record(self, ctx: click.Context) -> tuple[str, str] | None:
        self.help, self.metavar = said(self.words), self.unit and said(self.unit)
        return super().get_help_record(ctx)


def language_flag() -> Flag:
    """For a command that writes no page. `language_in` has read it already."""
    choice = click.Choice(LANGUAGES, case_sensitive=False)
    return Flag(
        ["--lang"],
        help="Language of the messages.",
        type=choice,
        expose_value=False,
        callback=lambda context, _, lang: context.meta.update(lang=lang),
    )


class Command(click.Command):
    def __init__(self, *arguments: Any, **settings: Any) -> None:
        super().__init__(*arguments, **settings)
        paragraphs = inspect.cleandoc(self.help or "").split("\n\n")
        self.words = Help("\n\n".join(" ".join(each.split()) for each in paragraphs))
        if not any(each.name == "lang" for each in self.params):
            self.params.append(language_flag())

    def get_help_option(self, ctx: click.Context) -> click.Option | None:
        if option := super().get_help_option(ctx):
            option.help = said(Message("terminal.show_message_exit"))
        return option

    def get_short_help_str(self, limit: int = 45) -> str:
        return said(self.words).partition("\n")[0]

    def format_help(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        self.help, self.options_metavar = said(self.words), said(Message("terminal.options"))
        super().format_help(ctx, formatter)


class Program(Command, click.Group):
    def main(self, args: Sequence[str] | None = None, *rest: Any, **settings: Any) -> Any:
        with speaking(language_in(sys.argv[1:] if args is None else list(map(str, args)))):
            self.subcommand_metavar = said(Message("terminal.command_args"))
            return super().main(args, *rest, **settings)

    def invoke(self, ctx: click.Context) -> Any:
        """A --lang before the command's name is the command's too."""
        if lang := ctx.meta.get("lang"):
            ctx.default_map = {name: {"lang": lang} for name in self.commands}
        return super().invoke(ctx)
