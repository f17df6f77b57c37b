import subprocess
import sys

import pytest

import fastsmt
from fastsmt.compat import install


def run(code):
    """In a process of its own, since `install` cannot be undone."""
    script = f"import sys, importlib.util, fastsmt.compat\n{code}"
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    return done.stdout.split(), done.stderr


def test_imports_give_our_own_modules():
    assert run("""
fastsmt.compat.install("sacrebleu")
print("fastsmt" in importlib.util.find_spec("sacrebleu").origin)
print(importlib.util.find_spec("sacrebleu.dataset"))
from sacrebleu.tokenizers.tokenizer_13a import Tokenizer13a
import sacrebleu.significance, sacrebleu.metrics.bleu
from fastsmt.compat import sacrebleu as ours
print(sacrebleu is ours, sacrebleu.metrics.bleu.BLEU is ours.BLEU, Tokenizer13a()("a,b"))
fastsmt.compat.install("sacrebleu")
print(ours.__spec__.name)
""") == (["True", "None", "True", "True", "a", ",", "b", "fastsmt.compat.sacrebleu"], "")


def test_only_the_named_packages_are_replaced():
    assert run("""
def is_ours(name):
    spec = importlib.util.find_spec(name)
    return spec is not None and "compat" in spec.origin
print(is_ours("kenlm"))
fastsmt.compat.install("kenlm")
print(is_ours("kenlm"), is_ours("sacrebleu"))
""") == (["False", "True", "False"], "")


def test_it_is_too_late_once_the_real_package_is_imported():
    _, errors = run("sys.modules['kenlm'] = type(sys)('kenlm'); fastsmt.compat.install('kenlm')")
    assert "InputError: the real kenlm is already imported" in errors


@pytest.mark.parametrize("names", [(), ("nltk",), (["kenlm"],)])
def test_other_names_are_refused(names):
    with pytest.raises(fastsmt.InputError, match="kenlm, sacrebleu"):
        install(*names)
