"""Parts of format 1, from release 0.1.0, have no table of endings.

It is derived for each run whose stored counts settle it. The other runs are left to be run again.
"""

from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

import numpy as np

from seir_abm.batch import parts
from seir_abm.batch.chunks import (
    MAP_PREFIX,
    blocks_without,
    map_prefix,
)
from seir_abm.batch.experiment import Experiment, Scenario
from seir_abm.batch.layout import ENDING_FIELDS, FIRST_FIELDS
from seir_abm.engine import state
from seir_abm.engine.epidemic import ending
from seir_abm.parameters import END, Parameters
from seir_abm.support.files import atomic_write, remove_drafts

_UNKNOWN = -1


def upgrade(all_parts: Path, own: Path, experiment: Experiment) -> None:
    """Move an experiment's old parts to `own`. Each stays until its successors are written."""
    old = all_parts / f"1-0.1.0-{experiment.digest}"
    if not old.is_dir() or experiment.ticks == END:
        return
    own.mkdir(exist_ok=True)
    remove_drafts(old)
    for path in sorted(old.iterdir()):
        block = parts.block_of(path)
        if block is None or block.replicates.start >= experiment.replicates:
            continue
        if parts.is_sound(path, ("summaries",)):
            _convert(path, block, own, experiment)
            path.unlink()
        else:
            path.replace(own / path.name)  # the store reports it
    with suppress(OSError):  # it may still hold replicates that were not asked for
        old.rmdir()


def _convert(path: Path, block: parts.Block, own: Path, experiment: Experiment) -> None:
    with np.load(path) as part:
        tables = dict(part)
    maps = {name: tables.pop(name) for name in list(tables) if name.startswith(MAP_PREFIX)}
    scenarios = [experiment.scenarios[place] for place in block.scenarios]
    tables["endings"] = derive_endings(path, scenarios, int(experiment.ticks))
    for spans in blocks_without(tables["endings"][..., 0] == _UNKNOWN):
        rows, columns = (slice(span.start, span.stop) for span in spans)
        piece = parts.Block(block.scenarios[rows], block.replicates[columns])
        kept = {name: table[rows, columns] for name, table in tables.items()}
        if maps and 0 in piece.replicates:
            prefixes = tuple(map(map_prefix, piece.scenarios))
            kept |= {name: each for name, each in maps.items() if name.startswith(prefixes)}
        with atomic_write(own / piece.file_name) as file:
            file.write(parts.pack(kept, {}))


def derive_endings(path: Path, scenarios: Sequence[Scenario], ticks: int) -> np.ndarray:
    """The endings of a part's runs, or `_UNKNOWN` where only running one again can tell."""
    summaries = parts.read(path, "summaries")
    least = np.zeros(summaries.shape[:2], np.int64)
    most = summaries[..., FIRST_FIELDS.index("peak_isolated")]
    if "isolated_changes" in parts.names(path):
        least = most = parts.read(path, "isolated")[..., -1]
    endings = np.full((*most.shape, len(ENDING_FIELDS)), _UNKNOWN, np.int64)
    for row, scenario in enumerate(scenarios):
        town = scenario.parameters
        # Neither second infections nor the susceptible of each age group were stored.
        if town.immunity_loss_rate or any(group.susceptibility == 0 for group in town.groups):
            continue
        rules = _rules(town)
        for column, values in enumerate(summaries[row].tolist()):
            summary = dict(zip(FIRST_FIELDS, values, strict=True))
            verdict, other = (
                _verdict(summary, town.population, in_hospital[row, column], rules)
                for in_hospital in (least, most)
            )
            if verdict == other:
                endings[row, column] = summary["ever_infected"], *verdict, ticks
    return endings


def _rules(town: Parameters) -> state.RuleReader:
    rules = np.zeros(1, state.RULES)
    for name in state.RULE_PARAMETERS:
        rules[name] = getattr(town, name)
    rules["columns"] = state.COLUMNS
    return state.RuleReader(rules)


def _verdict(
    summary: dict[str, int], population: int, isolated: int, rules: state.RuleReader
) -> tuple[bool, bool]:
    """Whether a run was still spreading, and whether it had ended."""
    last = np.zeros((1, state.COLUMNS), np.int64)
    last[0, state.N_SUSCEPTIBLE] = summary["final_susceptible"]
    last[0, state.N_INFECTIOUS] = summary["final_infectious"]
    last[0, state.N_RECOVERED] = summary["final_recovered"]
    last[0, state.N_EXPOSED] = population - last.sum()
    last[0, state.N_ISOLATED] = min(isolated, summary["final_infectious"])
    return bool(ending.can_spread(last, 0, rules)), bool(ending.has_ended(last, 0, rules))
