from tests.cli.test_examples import commands


def test_the_readmes_commands_work_in_order(run):
    assert {run(line).code for line in commands("README.md")} == {0}
