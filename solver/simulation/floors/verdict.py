"""Whether an estimate can be trusted, by the failures that were counted beside it."""

from tradelift.models.results.rates import Curve, ErrorRates, Estimate, FloorCheck
from tradelift.solver.simulation.channel import Channel
from tradelift.solver.simulation.floors.weighing import BITS, FRAMES, MESSAGE_BITS, MESSAGES, Weighing
from tradelift.solver.simulation.tally import share_interval, with_limit

FEWEST_SAMPLES = 100
"""With fewer effective samples a few weights carry the sum, and its spread is not known."""
FEWEST_COUNTED = 10
LEAST_EXPLAINED = 2 / 3
"""With less, what the sets miss could double the rate."""
MOST_CLIPPED = 1.5
"""Clipping may lower the estimate by this factor, which is as much as the sets may miss."""
LEAST_MESSAGES = 0.5
"""The sampling and the check follow the whole word. They vouch for the messages if those are this share of it."""
LEAST_RATE = 1e-35
"""Below this, the ratios of densities begin to leave the range of their arithmetic."""
MOST_MISMATCH = 1.25
"""By this factor the estimate at the check may lie outside the count's interval, for its own sampling error."""


def floor_check(channel: Channel, counted: Weighing, estimated: Weighing) -> FloorCheck:
    """Both are from frames that had no part in choosing the sets."""
    messages = int(counted.counts[MESSAGES])
    return FloorCheck(
        ebn0=channel.ebn0,
        esn0=channel.esn0,
        crossover=channel.crossover,
        frames=counted.frames,
        frame_errors=counted.failures,
        fer=counted.failures / counted.frames,
        fer_interval=share_interval(counted.failures, counted.frames),
        message_fer=messages / counted.frames,
        message_fer_interval=share_interval(messages, counted.frames),
        explained=counted.along,
        estimated_fer=estimated.fer,
    )


def decides(check: FloorCheck) -> bool:
    """Enough failures can confirm an estimate, and a few can refute one."""
    return check.frame_errors >= FEWEST_COUNTED or not _agrees(check)


def _agrees(check: FloorCheck) -> bool:
    return check.fer_interval[0] / MOST_MISMATCH <= check.estimated_fer <= check.fer_interval[1] * MOST_MISMATCH


def _doubt(sample: Weighing, check: FloorCheck | None, least: float) -> str | None:
    if check is None:
        return "it has not been checked against counted failures"
    if not decides(check):
        return f"only {check.frame_errors} failures were counted {_where(check)}, too few to check it; allow more time"
    if check.explained < LEAST_EXPLAINED * check.frame_errors:
        return f"{_explaining(check)}; the others belong to the waterfall, or to sets that were not found"
    if not _agrees(check):
        return f"{_where(check)} the method gives {check.estimated_fer:.1e}, and counting gives {check.fer:.1e}"
    if 0 < sample.fer < LEAST_RATE:
        return f"the method cannot weigh rates below {LEAST_RATE:g}"
    if (effective := sample.mean(FRAMES).effective_samples) < FEWEST_SAMPLES:
        return f"a few failures carry it: it has {effective:.0f} effective samples; allow more time"
    if (whole := sample.mean(FRAMES, clipped=False).value) > MOST_CLIPPED * sample.fer:
        return f"at their full weight a few failures off its sets would raise it to {whole:.1e}; allow more time"
    if least > MOST_CLIPPED * sample.fer:
        return f"single bits that outweigh the cap fail in at least {least:.1e} of the frames; allow more time"
    return None


def _where(check: FloorCheck) -> str:
    return f"at crossover {check.crossover:.3g}" if check.crossover else f"at Eb/N0 {round(check.ebn0 or 0, 2):g} dB"


def _explaining(check: FloorCheck) -> str:
    return f"its sets explain {check.explained} of the {check.frame_errors} failures counted {_where(check)}"


def estimated_point(
    channel: Channel,
    sample: Weighing,
    check: FloorCheck | None,
    curve: Curve,
    ended: bool,
    least: float,
    by_message: bool = False,
) -> ErrorRates:
    """An interval has room for what was clipped, and for the share that the sets may miss.

    Where that share is not known to be small, it reaches up to the count at the check's greater noise. `least` is a
    lower bound on the frame error rate. By message, the rates of the word leave out the frames with a right message.
    """
    doubt, keys = _doubt(sample, check, least), dict[str, object](frames=sample.frames)
    for wrong, rate, count, bits in (
        (FRAMES, "fer", "frame_errors", 1),
        (BITS, "ber", "bit_errors", curve.length),
        (MESSAGES, "message_fer", "message_frame_errors", 1),
        (MESSAGE_BITS, "message_ber", "message_bit_errors", curve.dimension),
    ):
        mean = sample.mean(wrong)
        value, low, high = (min(each / bits, 1.0) for each in (mean.value, mean.low, mean.high))
        counted = max(check.fer_interval[1], least) if check else 1.0
        if check is None or doubt is not None or not mean.effective_samples:
            high = max(high, counted) if mean.effective_samples else max(value, counted)
        else:
            missing = high / share_interval(check.explained, check.frame_errors)[0]
            high = min(max(missing, sample.mean(wrong, clipped=False).high / bits), 1.0)
        if wrong == FRAMES:
            unseen = high - value
        elif wrong in (MESSAGES, MESSAGE_BITS):
            # The failures that were not seen may all have wrong messages, with as many wrong bits as those seen.
            messages = sample.mean(MESSAGES).value
            high = min(max(high, value + unseen * (value / messages if messages else 1)), 1.0)
        keys |= {rate: value, f"{rate}_interval": (low, high), count: int(sample.counts[wrong])}
        if by_message and wrong in (FRAMES, BITS):
            keys[f"{rate}_interval"] = low, 1.0
    keys["estimate"] = Estimate(
        trusted=doubt is None and not by_message,
        message_trusted=doubt is None and sample.mean(MESSAGES).value >= LEAST_MESSAGES * sample.fer,
        reason=doubt or (_explaining(check) if check else ""),
        explained=check.explained / check.frame_errors if check and check.frame_errors else None,
        effective_samples=sample.mean(FRAMES).effective_samples,
        unclipped_fer=sample.mean(FRAMES, clipped=False).value,
        sets=len(sample.sets),
        classes=sample.classes(),
        check=check,
    )
    keys |= {"complete": ended and doubt is None, "timed_out": not ended, "estimated": True}
    keys["mean_iterations"] = sample.iterations / sample.frames
    return with_limit(ErrorRates.model_validate(channel._asdict() | keys), curve)
