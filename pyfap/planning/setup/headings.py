"""The headings that planners and their tools use, whatever the case, spacing, accents or unit."""

import difflib
import re
import unicodedata
from functools import cache

# For each meaning, its whole headings with the likeliest first. After a `|` come the words that
# give it away within a longer heading.
_VOCABULARY = {
    "cell": """cell cellname eutrancellfdd eutrancelltdd eutrancell nrcelldu nrcellcu gerancell
        lncelname btsname transmitter txid apname ap accesspoint accesspointname sectorname
        userlabel cellid cellidentity sectorid eci ecgi nci ncgi cgi ci name hostname bssid mac
        macaddress radio sector lncel bts id label zelle zellname zellenname cellule nomcellule
        celda nombrecelda celula cella komorka hucre сота сектор имясоты 小区 小区名称 小区名 小区标识
        セル セル名 셀 | cell cellule celda zelle ap""",
    "site": """site siteid sitename sitecode enodebid enbid gnodebid gnbid enodeb enb gnodeb gnb
        enodebname enbname gnodebname gnbname lnbts lnbtsid mrbts mrbtsid nrbts bcf bcfid rsite
        mecontext managedelement nename nodeid node btsname btsid bts basestation station tower mast
        property propertyid standort sitio emplazamiento sito stacja saha сайт бс площадка 基站
        基站名称 基站标识 站点 站名 站号 基地局 | site enodeb gnodeb enb gnb standort sitio station tower""",
    "latitude": """latitude lat latdd breite breitengrad latitud latitudine szerokosc enlem широта
        纬度 緯度 위도 | latitude lat latitud""",
    "longitude": """longitude lon long lng londd lange laenge langengrad longitud longitudine
        dlugosc boylam долгота 经度 経度 經度 경도 | longitude lon long lng longitud""",
    "x": "x easting east xcoord xcoordinate posx xpos rechtswert | x easting",
    "y": "y northing north ycoord ycoordinate posy ypos hochwert | y northing",
    "azimuth": """azimuth azi az azm azim bearing direction dir antdir beamdirection orientation
        heading azimut azimute azymut richtung hsr orientacion азимут 方位角 方向角 방위각
        | azimuth azimut bearing direction orientation""",
    "demand": """demand requiredtrx requiredtrxs numberofrequiredtrxs trx trxs ntrx nbtrx notrx
        numtrx trxcount trxnum numberoftrx numberoftrxs
        nooftrx nooftrxs transceivers carriers
        carriersrequired requiredchannels bedarf приемопередатчики 载频数 载波数
        | trx trxs transceivers demand""",
    "control": """bcch bcchno bccharfcn bcchfreq bcchfrequency bcchchannel control controlchannel
        主频 主频点 bcch频点 | bcch""",
    "traffic": """tch tchs dchno tcharfcn tchlist tchfreq malist ma hoppinglist traffic
        trafficchannels nonbcch tch频点 | tch tchs dchno""",
    "channel": """current channel channels ch chan channelnumber primarychannel arfcn arfcns freq
        frequency frequencies initialfrequency kanal canal canale frequenz frequence frecuencia
        канал частота 信道 频点 チャネル 채널 | channel arfcn kanal canal""",
    "identity": """pci current physicalcellid physicalcellidentity phycellid physcellid
        physicallayercellid nrpci pcid physicalid 物理小区标识 物理小区id 物理小区识别码 unit
        | pci physical""",
    "group": "sss physicallayercellidgroup pcigroup",
    "member": "pss physicallayersubcellid",
    "carrier": """carrier earfcn earfcndl dlearfcn nrarfcn ssbarfcn ssbfrequency arfcndl dlarfcn
        arfcn channelnumber frequency freq frequenz frequence frecuencia
        portadora porteuse частота 频点 下行频点 | earfcn arfcn nrarfcn carrier frequency band
        layer 频段""",
    "band": "band frequencyband radioband radio radiotype banda bande диапазон 频段 | band",
    "technology": "radio rat technology tech system networktype",
    "allowed": "allowed allowedchannels permitted allowedpci | allowed permitted",
    "blocked": """blocked forbidden barred excluded reserved gesperrt reserviert interdit reserve
        reservado резерв 预留 保留 | blocked forbidden barred excluded reserved guard""",
    "fixed": "fixed fixedchannels",
    "from": """from source src serving server scell ssectorid victim cella cell1 apa ap1 observer
        listener von quelle origen origem источник 源小区 主小区 服务小区 本小区
        | from source src serving server victim s observer reporting detecting local home""",
    "to": """to target tgt neighbour neighbor ncell nsectorid interferer cellb cell2 apb ap2 heard
        nach ziel nachbar voisine vecina destino vizinha сосед 邻区 目标小区 邻小区
        | to target tgt neighbour neighbor nbr ncell n adj adjacent interferer interfering heard
        detected destination dest remote nachbarzelle voisine vecina""",
    "co": """co cochannel coch cci coint gleichkanal cocanal 同频 同频干扰
        | co cochannel coch cci gleichkanal cocanal""",
    "adjacent": """adjacent adj adjacentchannel adjch aci nachbarkanal 邻频 邻频干扰
        | adjacent adj adjch aci adyacente nachbarkanal""",
    "weight": """cost weight weightedc2i interference penalty value probability prc2i9 overlap
        traffic affectedtraffic gewicht storung brouillage interferencia помеха 干扰 权重
        | weighted interference weight cost penalty probability prob overlap affected""",
    "level": """rssi rsrp rxlev level signal signalstrength dbm power pegel niveau nivel senal
        уровень 电平 信号强度 | rssi rsrp rxlev level signal dbm""",
    "ratio": "ci c2i c2imean cir sir sinr ctoi 载干比 | c2i cir sir sinr",
    "handovers": """ho hos handovers handover hoattempts hocount attempts samples samplecount count
        切换次数 | ho handover handovers attempts att samples""",
    # Numbers that say nothing of interference, or of the live plan.
    "other": """no nr index row lac tac rac bsic ncc bcc mcc mnc net area pss sss rsi height
        | distance dist km offset cio hysteresis priority tilt height power lac tac bsic std rank
        prach root floor id new planned proposed""",
    "first": "first start min from low lower begin von | first start min from lowest",
    "last": "last end stop max to high upper bis | last end stop max to highest",
    # The names of files and sheets.
    "cells title": """cells tbcell 工参 小区 соты | cell cells sectors transmitters aps zellen
        cellules celdas""",
    "neighbours title": """邻区 соседи | neighbours neighbors neighbour neighbor nbr nbrs ncell
        ncl nrt adj adjacency adjacencies adce relation relations handover handovers ho nachbarn
        voisines voisinage vecinas vecinos vizinhas""",
    "measured title": """干扰 | interference measured measurements measurement c2i icdm im mr survey
        scan matrix""",
    "spectrum title": """频谱 спектр | spectrum band bands frequencies channels arfcn arfcns pool
        range ranges spektrum frequenzen spectre espectro""",
    "plan title": "toplan | plan replan area opt optimise optimize new cluster scope selection",
}
_UNIT = re.compile(r"\(.*?\)|\[.*?\]|\{.*?\}")
_WORD_BREAK = re.compile(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})")
_LEAST_LIKENESS = 0.85  # one slip in seven letters
_SHORTEST_MISSPELT = 6
_BY_WORD, _BY_LIKENESS = 1000, 2000  # ranks after those of whole headings


def _plain(text: str) -> str:
    letters = unicodedata.normalize("NFKD", text).casefold().replace("ł", "l")
    return "".join(sign for sign in letters if not unicodedata.combining(sign))


def key_of(heading: str) -> str:
    """`Azimuth (°)` and `AZIMUTH` have one key."""
    plain = _plain(heading)
    return re.sub(r"[\W_]", "", _UNIT.sub("", plain)) or re.sub(r"[\W_]", "", plain)


def _words(heading: str) -> set[str]:
    words = re.findall(r"[^\W_]+", _plain(f"{heading} {_WORD_BREAK.sub(' ', heading)}"))
    return {*words, *(word.rstrip("0123456789") for word in words)}


@cache
def _known(meaning: str) -> tuple[list[str], list[str]]:
    whole, _, telling = _plain(_VOCABULARY[meaning]).partition("|")
    return whole.split(), telling.split()


def rank(heading: str, meaning: str) -> int | None:
    """How well a heading fits a meaning, where 0 is best. None if it does not."""
    whole, telling = _known(meaning)
    key, words = key_of(heading), _words(heading)
    if key in whole:
        return whole.index(key)
    for at, word in enumerate(telling):
        if word in words:
            return _BY_WORD + at
    may_be_slip = len(key) >= _SHORTEST_MISSPELT and key not in _all_whole()
    alike = [it for it in whole if it[0] == key[:1]]  # an altitude is no misspelt latitude
    if may_be_slip and difflib.get_close_matches(key, alike, 1, _LEAST_LIKENESS):
        return _BY_LIKENESS
    return None


@cache
def _all_whole() -> frozenset[str]:
    return frozenset(key for meaning in _VOCABULARY for key in _known(meaning)[0])


def means(heading: str, *meanings: str) -> bool:
    return any(rank(heading, meaning) is not None for meaning in meanings)


def is_exactly(heading: str, meaning: str) -> bool:
    return key_of(heading) in _known(meaning)[0]


def is_known(heading: str) -> bool:
    return any(means(heading, it) for it in _VOCABULARY if not it.endswith("title"))
