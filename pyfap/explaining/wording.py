"""The sentences of an explanation, made from the plain data in `Result.details`."""

from collections.abc import Iterable, Iterator, Mapping, Sequence

from pyfap.base.errors import listed

MOST_LISTED = 6  # runs of channels, limits or rules in one sentence


def runs_of(channels: Iterable[int]) -> str:
    runs: list[list[int]] = []
    for channel in sorted(channels):
        if runs and runs[-1][1] == channel - 1:
            runs[-1][1] = channel
        else:
            runs.append([channel, channel])
    texts = [str(low) if low == high else f"{low}-{high}" for low, high in runs]
    if len(texts) > MOST_LISTED:
        texts[MOST_LISTED - 1 : -1] = ["..."]
    return " ".join(texts) or "no channel"


def _counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}" if count == 1 else f"{count:,} {noun}s"


def conflict_lines(
    noun: str,
    names: Sequence[object],
    where: Mapping[str, str | None],
    rules: Sequence[str],
    limits: Sequence[str],
    is_minimal: bool,
    remedies: Sequence[Mapping[str, object]],
) -> Iterator[str]:
    who = f"{noun} {names[0]}" if len(names) == 1 else f"the {noun}s {listed(names)}"
    place, carrier = where["place"], where["carrier"]
    if carrier and not carrier.endswith("Hz"):
        carrier = f"the carrier {carrier}"
    if start := ", ".join(filter(None, [place, carrier and f"on {carrier}"])):
        who = f"{start}: {who}"
    quoted = listed((f'"{name}"' for name in rules), MOST_LISTED)
    if not rules:
        claim = f"{who} has too few channels to choose from"
    elif len(rules) == 1:
        claim = f"{who} cannot meet the rule {quoted}"
    else:
        claim = f"{who} cannot meet the rules {quoted} together"
    yield f"{claim}, where {listed(limits, MOST_LISTED)}" if limits else claim
    if not is_minimal:
        yield f"not proved minimal: fewer {noun}s or rules may conflict too"
    elif rules:
        yield f"this is minimal: without any one of these {noun}s or rules, the rest can be met"
    these = f"this {noun}" if len(names) == 1 else f"these {noun}s"
    scopes = {
        "plan": "the whole plan, under all its rules,",
        "members": f"{these} under all the rules, though perhaps not for the whole plan,",
        "rules": f"{these} under {quoted or 'no rule'} alone",
    }
    for scope, what in scopes.items():
        if options := [str(it["text"]) for it in remedies if it["scope"] == scope]:
            yield f"enough for {what} is {'; or '.join(options)}"


def changes_line(limit: int, least: int, most: int | None) -> str:
    if most is None:
        needed = f"at least {_counted(least, 'transmitter')} must change"
    elif least == most:
        needed = f"at least {_counted(least, 'transmitter')} must change, and that is enough"
    else:
        needed = f"at least {_counted(least, 'transmitter')} must change, and {most:,} are enough"
    if least > limit:
        return f"{needed}, but max_changes is {limit:,}"
    return f"no valid plan was found with max_changes {limit:,}: {needed}"


def nearest_line(breaks: Mapping[str, int], changes: int | None) -> str:
    faults = [f'"{name}" {_counted(count, "time")}' for name, count in breaks.items()]
    if not faults:
        return (
            f"the nearest plan breaks no rule, but changes {_counted(changes or 0, 'transmitter')}"
        )
    line = f"the nearest plan found is not valid: it breaks {listed(faults, MOST_LISTED)}"
    return line if changes is None else f"{line}, and changes {_counted(changes, 'transmitter')}"
