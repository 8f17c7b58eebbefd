from tests.command_reference import PAGE, command_reference


def test_the_command_reference_is_current():
    assert PAGE.read_text(encoding="utf-8") == command_reference(), "docs/commands.md is stale: run `make docs`"
