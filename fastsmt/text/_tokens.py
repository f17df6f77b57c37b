"""The tokens of a tokenised string, as the core finds them."""

import re

# Not `str.split`, which also cuts at no-break spaces and the like.
split_tokens = re.compile(r"[^ \t\n]+").findall
