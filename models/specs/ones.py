"""How many ones the H of a constructed code may have."""

MARGIN = 1.2


def ones_budget(message_bits: int, length: int) -> int:
    """At most 1.2 times the ones of the 5G code of this size.

    The lines are fitted from below to the ones for each message bit, against the parity bits for each message bit.
    Where TS 38.212 takes its sparser graph, the lower line holds.
    """
    parity = length / message_bits - 1
    if takes_sparser_graph(message_bits, length):
        ones = max(3.7, 2.8 + 3.7 * parity)
    else:
        ones = max(3.45, 3.17 + 3 * parity, min(2.43 + 7.2 * parity, 4.12 + 4.85 * parity, 14.3))
    return int(MARGIN * ones * message_bits)


def takes_sparser_graph(message_bits: int, length: int) -> bool:
    """Whether 5G takes base graph 2."""
    is_short = message_bits <= 292 or (message_bits <= 3824 and 100 * message_bits <= 67 * length)
    return is_short or 4 * message_bits <= length
