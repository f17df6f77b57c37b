import itertools

import pytest

import input_helpers


@pytest.fixture(scope="package")
def samples(tmp_path_factory):
    return input_helpers.write_samples(tmp_path_factory.mktemp("samples"))


@pytest.fixture
def run(samples, tmp_path):
    """Run a command of the table, perhaps with other content for its first sample."""
    numbers = itertools.count()

    def run_command(command, content=None, *extra):
        varied = content
        if isinstance(content, str | bytes):
            varied = tmp_path / "mes données.txt"
            varied.write_bytes(content.encode() if isinstance(content, str) else content)
        out = tmp_path / f"sortie n°{next(numbers)}"
        return input_helpers.run(command, samples, out, varied, extra)

    return run_command
