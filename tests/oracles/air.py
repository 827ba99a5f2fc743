"""Where channels lie, worked out from the standards' formulas and from no table of the project."""

CENTRES_AT_5 = {
    40: [38, 46, 54, 62, 102, 110, 118, 126, 134, 142, 151, 159, 167, 175],
    80: [42, 58, 106, 122, 138, 155, 171],
    160: [50, 114, 163],
}


def wifi_block(band, channel, width):
    """The 20 MHz channels that a radio takes, or None if it has no such block."""
    if width == 20:
        return [channel]
    if band == "2.4 GHz":
        return [channel, channel + 4] if channel <= 7 else [channel - 4, channel]
    count = width // 20
    centres = CENTRES_AT_5[width] if band == "5 GHz" else range(2 * count - 1, 230, 4 * count)
    for centre in centres:
        if abs(channel - centre) < 2 * count:
            return list(range(centre - 2 * count + 2, centre + 2 * count, 4))
    return None


def wifi_edges(band, channel, width):
    block = wifi_block(band, channel, width)
    base = {"2.4 GHz": 2407, "5 GHz": 5000, "6 GHz": 5950}[band]
    centres = [2484 if (band, it) == ("2.4 GHz", 14) else base + 5 * it for it in block]
    half = 11 if band == "2.4 GHz" else 10
    return min(centres) - half, max(centres) + half


def gsm_band(channel):
    return "850" if 128 <= channel <= 251 else "1800" if 512 <= channel <= 885 else "900"


def share(table, least, one, other):
    """How far two radios, each as (band, channel, width), break a separation."""
    if table == "gsm":
        places = [it - 1024 if it >= 955 else it for it in (one[1], other[1])]
        return gsm_band(one[1]) == gsm_band(other[1]) and abs(places[0] - places[1]) < least
    if table == "prach-139":
        ahead, behind = (other[1] - one[1]) % 138, (one[1] - other[1]) % 138
        return ahead < one[2] + least - 1 or behind < other[2] + least - 1
    if one[0] != other[0]:
        return 0
    (low, high), (their_low, their_high) = wifi_edges(*one), wifi_edges(*other)
    overlap = min(high - their_low, their_high - low)
    if one[0] != "2.4 GHz":
        return overlap + 20 * (least - 1) > 0
    return min(max((overlap + 5 * (least - 1)) / min(high - low, their_high - their_low), 0), 1)
