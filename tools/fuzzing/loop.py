"""Keeps the inputs that reach new code, and mutates those. Only an InputError may come of one."""

import ctypes
import faulthandler
import random
import sys
import time

from fzn_backend.common.errors import InputError
from fzn_backend.engine.clock import Clock
from fzn_backend.flatzinc.output import SolutionFormat
from fzn_backend.flatzinc.reader import read_model
from fzn_backend.flatzinc.source import normalised
from tools.fuzzing.mutation import mutated, seeds

_HANG_SECONDS = 120


def is_accepted(source: bytes) -> bool:
    try:
        model = read_model(normalised(source, "input"), "input", Clock())
    except InputError:
        return False
    SolutionFormat(model.outputs)
    for variable in range(model.variable_count()):
        model.name_of(variable)
    return True


def main(form: str, seconds: float) -> None:
    coverage = ctypes.CDLL("./coverage.so")
    generator = random.Random()
    corpus = seeds(form)
    accepted = list(corpus)
    count = 0
    with open("last_input", "wb", buffering=0) as record:
        while time.process_time() < seconds:
            if count % 1000 == 0:
                faulthandler.dump_traceback_later(_HANG_SECONDS, exit=True)
            # Most inputs stop at an early error, so those that are read to the end get more turns.
            source = mutated(accepted if count % 2 else corpus, generator)
            record.seek(0)
            record.write(source)
            record.truncate()
            is_sound = is_accepted(source)
            if coverage.has_new_coverage():
                corpus.append(source)
                accepted += [source] * is_sound
            count += 1
    print(f"{form}: {count} inputs, {len(corpus)} kept, {coverage.edges_seen()} edges, no fault")


if __name__ == "__main__":
    main(sys.argv[1], float(sys.argv[2]))
