"""Writes docs/commands.md from each command's --help: `make docs`."""

from pathlib import Path

import click

from tricluster_cli.cli import tricluster

PAGE = Path(__file__).resolve().parent.parent / "docs" / "commands.md"
WIDTH = 110  # fixed, so that the page does not depend on the terminal


def command_reference() -> str:
    root = click.Context(tricluster, info_name="tricluster", terminal_width=WIDTH, **tricluster.context_settings)
    contexts = [root]
    for name in tricluster.list_commands(root):
        command = tricluster.get_command(root, name)
        contexts.append(click.Context(command, parent=root, info_name=name, **command.context_settings))
    contents = " · ".join(f"[{context.info_name}](#tricluster-{context.info_name})" for context in contexts[1:])
    sections = [f"## {context.command_path}\n\n```text\n{context.get_help()}\n```" for context in contexts]
    introduction = "The `--help` of every command. `make docs` writes this page."
    return "\n\n".join(["# Commands", introduction, contents, *sections]) + "\n"


if __name__ == "__main__":
    PAGE.write_text(command_reference(), encoding="utf-8")
