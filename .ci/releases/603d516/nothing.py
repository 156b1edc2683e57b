"""Answers with the empty plan."""

import json
import sys

choices = json.load(sys.stdin)["instance"]["choices"]
json.dump({"samples": [[0] * len(choices)]}, sys.stdout)
