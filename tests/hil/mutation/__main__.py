"""Benches every mutant, and prints the score: ``python -m tests.hil.mutation``."""

import sys
from collections import Counter

from tests.hil.mutation.harmless import why_harmless
from tests.hil.mutation.mutants import mutants
from tests.hil.mutation.trial import CRASHES, Trial

trial, score = Trial(), Counter()
for mutant in mutants():
    if sys.argv[1:] and not any(part in mutant.name for part in sys.argv[1:]):
        continue
    check, reason = trial.caught_by(mutant.controller_class()), why_harmless(mutant.name)
    outcome = "crashed" if check == CRASHES else "caught" if check else "harmless" if reason else "MISSED"
    score[outcome] += 1
    print(f"{outcome:<9}{mutant.name}\n{'':<9}{check or reason or ''}", flush=True)
print(f"{score.total()} mutants:", ", ".join(f"{count} {outcome}" for outcome, count in score.most_common()))
sys.exit(bool(score["MISSED"]))
