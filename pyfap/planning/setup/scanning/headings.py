"""The headings that planners and their tools use, whatever the case, spacing, accents or unit."""

import difflib
import re
import unicodedata
from collections.abc import Iterable
from functools import cache, lru_cache

# For each meaning, its whole headings with the likeliest first. After a `|` come the words that
# give it away within a longer heading.
_VOCABULARY = {
    "cell": """cell cellname eutrancellfdd eutrancelltdd eutrancell nrcelldu nrcellcu gerancell
        eutrancellfddid eutrancelltddid nrcellduid nrcellcuid gerancellid
        lncelname nrcellname transmitter txid apname ap accesspoint accesspointname sectorname
        userlabel zelle zellname zellenname cellule nomcellule celda nombrecelda celula cella komorka
        hucre сота сектор имясоты 小区 小区名称 小区名 セル セル名 셀
        mo fdn distname cellid cellidentity sectorid eci ecgi nci ncgi
        cgi ci 小区标识 小区id 小区号 localcellid celllocalid lcrid cellno cellnumber 本地小区标识 btsname
        name hostname bssid mac macaddress radio sector lncel bts id label
        | cell cellule celda zelle ap ci cid lcr 小区""",
    "site": """site siteid sitename sitecode siteno sitenumber mast mastid tower towerid rsite
        property propertyid standort sitio emplazamiento sito stacja saha сайт площадка 站点 站名 站号 站址
        站点名称 | site standort sitio tower mast 站址 站点""",
    "node": """enodebid enbid gnodebid gnbid enodeb enb gnodeb gnb enodebname enbname gnodebname
        gnbname lnbts lnbtsid mrbts mrbtsid nrbts bcf bcfid mecontext managedelement nename nodeid
        node nodename btsname btsid bts basestation station bbu бс
        基站 基站名称 基站标识 基站id 基站号 网元名称 基地局
        | enodeb gnodeb enb gnb enodebid gnodebid enbid gnbid node bbu mrbts lnbts station 基站""",
    "area": "lac tac area bsc bscid bscname | lac",
    "building": "building bldg gebaude batiment edificio здание 楼宇 | building",
    "sector": "sector sectorno sectornumber sectorid sektor secteur 扇区 扇区号",
    "latitude": """latitude lat latdd breite breitengrad latitud latitudine szerokosc enlem широта
        纬度 緯度 위도 | latitude lat latitud 纬度 緯度""",
    "longitude": """longitude lon long lng londd lange laenge langengrad longitud longitudine
        dlugosc boylam долгота 经度 経度 經度 경도 | longitude lon long lng longitud 经度 経度""",
    "x": "x easting east xcoord xcoordinate posx xpos rechtswert | x easting",
    "y": "y northing north ycoord ycoordinate posy ypos hochwert | y northing",
    "azimuth": """azimuth azi az azm azim bearing direction dir antdir beamdirection orientation
        heading azimut azimute azymut richtung hsr orientacion азимут 方位角 方向角 방위각
        | azimuth azimut bearing direction orientation 方位角 方向角""",
    "north_south": "ns nors northsouth hemisphere latref latdir | hemisphere",
    "east_west": "ew eorw eastwest hemisphere lonref londir | hemisphere",
    "floor": "floor storey story level etage stockwerk geschoss piso planta этаж 楼层 階 층 | floor storey",
    "antenna": """type style class environment indoor omni mounting scenario 覆盖类型 是否室分
        | type antenna indoor outdoor omni coverage mount 类型 室分 场景""",
    "antenna word": "| cell antenna ant sector rru 小区 天线",
    "radio id": """trxid trxno trxnumber trxindex tre radioid 载频号 载频索引 载频标识""",
    "demand": """demand requiredtrx requiredtrxs numberofrequiredtrxs trx trxs ntrx nbtrx notrx
        numtrx trxcount trxnum numberoftrx numberoftrxs
        nooftrx nooftrxs transceivers carriers
        carriersrequired requiredchannels bedarf приемопередатчики 载频数 载波数
        | trx trxs transceivers demand""",
    "control": """bcch bcchno bccharfcn bcchfreq bcchfrequency bcchchannel control controlchannel
        主频 主频点 bcch频点 | bcch mainbcch 主b""",
    "traffic": """tch tchs dchno tcharfcn tchlist tchfreq malist ma hoppinglist traffic
        trafficchannels nonbcch tch频点 | tch tchs dchno""",
    "channel": """current channel channels ch chan channelnumber primarychannel arfcn arfcns freq
        frequency frequencies initialfrequency kanal canal canale frequenz frequence frecuencia
        канал частота 信道 频点 チャネル 채널 | channel arfcn freq frequency kanal canal 信道 频点""",
    "identity": """pci current physicalcellid physicalcellidentity phycellid physcellid
        physicallayercellid nrpci pcid physicalid 物理小区标识 物理小区id 物理小区识别码
        | pci physical 物理小区""",
    "sss": "sss sssid physicallayercellidgroup pcigroup",
    "pss": "pss pssid physicallayersubcellid",
    "bsic": "bsic 基站识别码 | bsic",
    "ncc": "ncc bsicncc bsidentitycodencc 网络色码",
    "bcc": "bcc bsicbcc bsidentitycodebcc 基站色码",
    "root": """rootsequenceindex rsi prachrootsequenceindex rootsequence rachrootsequence rootseqindex
        rootsequenceidx logicalrootsequenceindex prachroot root firstroot prach 根序列 根序列索引
        | rsi root 根序列""",
    "roots": """roots numberofroots rootcount nroots numroots rootsneeded rootspercell
        numberofrootsequences rootsequencecount n 根序列个数 根序列数 | roots""",
    "zone": """zerocorrelationzoneconfig zerocorrelationzone zczc zcz prachcs ncsconfig ncsindex ncs
        零相关配置 | zczc correlation 零相关""",
    "radius": "cellradius radius cellrange range 小区半径 | radius 半径",
    "high speed": "highspeedflag highspeed restrictedsetconfig prachhsflag | highspeed speed restricted 高速",
    "ssb": """ssbarfcn ssbfrequency ssbfreq absolutefrequencyssb ssbnrarfcn arfcnssb ssbfreqpos gscn
        ssbgscn ssb频点 ssb频域位置 ssb | gscn""",
    "nrarfcn": "nrarfcn nrarfcndl dlnrarfcn dlnarfcn narfcn arfcndl dlarfcn | nrarfcn narfcn",
    "earfcn": "earfcn earfcndl dlearfcn downlinkearfcn | earfcn",
    "arfcn": """arfcndl dlarfcn arfcn channelnumber frequency freq frequenz frequence frecuencia частота
        频点 下行频点 中心频点 | arfcn 频点""",
    "carrier": "carrier portadora porteuse layer frequency freq 载波 | carrier frequency layer",
    "band": """band frequencyband freqband radioband radio radiotype banda bande диапазон 频段 gsystype
        systemtype celltype | band 频段""",
    "band word": "band frequencyband freqband radioband banda bande диапазон 频段",
    "width": """width channelwidth bandwidth channelbandwidth chwidth bw ht htmode kanalbreite
        带宽 信道带宽 频宽 | width bandwidth 带宽""",
    "time": "time date timestamp firstseen lastseen | time date seen timestamp 时间 日期",
    "status": "status state | status state 状态",
    "technology": "radio rat technology tech system networktype type 制式 网络制式",
    "allowed": "allowed allowedchannels permitted allowedpci | allowed permitted",
    "blocked": """blocked forbidden barred excluded reserved gesperrt reserviert interdit reserve
        reservado резерв 预留 保留 | blocked forbidden barred excluded reserved guard""",
    "fixed": "fixed fixedchannels",
    "from": """from source src serving server scell ssectorid victim cella cell1 apa ap1 observer
        listener von quelle origen origem источник 源小区 主小区 服务小区 本小区
        | from source src serving server victim s observer reporting detecting local home
        源 服务小区 主小区""",
    "to": """to target tgt neighbour neighbor ncell nsectorid interferer cellb cell2 apb ap2 heard
        nach ziel nachbar voisine vecina destino vizinha сосед 邻区 目标小区 邻小区
        | to target tgt neighbour neighbor nbr ncell n adj adjacent interferer interfering heard
        detected destination dest remote nachbarzelle voisine vecina 目标 邻区 邻小区 邻接""",
    "co": """co cochannel coch cci coint gleichkanal cocanal 同频 同频干扰
        | co cochannel coch cci gleichkanal cocanal""",
    "adjacent": """adjacent adj adjacentchannel adjch aci nachbarkanal 邻频 邻频干扰
        | adjacent adj adjch aci adyacente nachbarkanal""",
    "weight": """cost weight weightedc2i interference penalty value probability prc2i9 overlap
        traffic affectedtraffic gewicht storung brouillage interferencia помеха 干扰 权重
        | weighted interference weight cost penalty probability prob overlap affected""",
    "level": """rssi rsrp rxlev level signal signalstrength dbm power pegel niveau nivel senal
        уровень 电平 信号强度 | rssi rsrp rxlev level signal dbm 电平""",
    "ratio": "ci c2i c2imean cir sir sinr ctoi 载干比 | c2i cir sir sinr",
    "handovers": """ho hos handovers handover hoattempts hocount attempts samples samplecount count
        切换次数 | ho handover handovers attempts att samples 切换""",
    # Numbers that say nothing of interference, or of the live plan.
    "other": """no nr index row lac tac rac mcc mnc plmn net height
        | distance dist km offset cio hysteresis priority tilt height power lac tac std rank
        id new planned proposed period error accuracy""",
    "first": "first start min from low lower begin von | first start min from lowest",
    "last": "last end stop max to high upper bis | last end stop max to highest",
    # The names of files and sheets.
    "cells title": """cells tbcell соты | 工参 小区 cell cells sectors transmitters aps zellen
        cellules celdas""",
    "sites title": "sites site masts nodes standorte sitios 站点 基站",
    "deleted title": """| deleted delete removed decommissioned dismantled obsolete retired archive old
        geloscht supprime supprimees eliminadas удаленные 删除 退网 拆除""",
    "neighbours title": """соседи | 邻区 neighbours neighbors neighbour neighbor nbr nbrs ncell
        ncl nrt adj adjacency adjacencies adce lnrel nrrel relation relations handover handovers ho nachbarn
        voisines voisinage vecinas vecinos vizinhas""",
    "measured title": """干扰 | interference measured measurements measurement c2i icdm im mr survey
        scan matrix""",
    "spectrum title": """频谱 спектр | spectrum band bands frequencies channels arfcn arfcns pool
        range ranges spektrum frequenzen spectre espectro""",
    "plan title": "toplan | plan replan area opt optimise optimize new cluster scope selection",
}
_UNIT = re.compile(r"\(.*?\)|\[.*?\]|\{.*?\}")
_WORD_BREAK = re.compile(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})")
_IDEOGRAPHS = "\u3040-\u30ff\u4e00-\u9fff"
_NETWORKS = {  # the words for each in a title, and in headings
    "gsm": ("gsm|2g|geran|dcs", "bcch|bsic|geran"),
    "umts": ("umts|3g|wcdma|utran|cdma|td.?scdma", "uarfcn|scrambling|rnc"),
    "lte": ("lte|4g|e.?utran?|[ft]dd.?lte", "earfcn|enodeb|enb(?![a-z]{3})|eutran|lncel"),
    "nr": ("nr|5g(?!hz)|5gnr|ng.?ran", "nr.?arfcn|ssb|gnodeb|gnb|nr.?cell|gscn"),
    "wifi": ("wi.?fi|wlan", "ssid"),
}
_TITLES_AND_WORDS = ("title", "word")  # the ends of the names of meanings that no column has
_TYPE_AND_RANGE = re.compile(r"(?s)\n[^\n]*[:：\[].*")  # from the line on that states either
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


@lru_cache(5000)
def _words(heading: str) -> frozenset[str]:
    text = _plain(f"{heading} {_WORD_BREAK.sub(' ', heading)}")
    words = re.findall(rf"[{_IDEOGRAPHS}]+|[^\W_{_IDEOGRAPHS}]+", text)
    return frozenset([*words, *(word.rstrip("0123456789") for word in words)])


@lru_cache(5000)
def _keys(heading: str) -> tuple[str, ...]:
    """A long heading has its name in each language, and then a type or a range, on lines of their own."""
    heading = _TYPE_AND_RANGE.sub("", heading)
    if (whole := key_of(heading)) in _all_whole():
        return (whole,)
    lines = [
        key_of(it)
        for it in re.split(rf"[\n|]|\s/\s|(?<=[{_IDEOGRAPHS}])[\s/]+(?=[A-Za-z])", heading)
    ]
    known = [it for it in lines[:2] if it in _all_whole()]
    return tuple(known) if known and lines[1:] else (whole,)


@cache
def _known(meaning: str) -> tuple[list[str], list[str]]:
    whole, _, telling = _plain(_VOCABULARY[meaning]).partition("|")
    return whole.split(), telling.split()


@lru_cache(50_000)
def rank(heading: str, meaning: str) -> int | None:
    """How well a heading fits a meaning, where 0 is best. None if it does not."""
    whole, telling = _known(meaning)
    keys = _keys(heading)
    if places := [whole.index(it) for it in keys if it in whole]:
        return min(places)
    key, words = keys[0], _words(_TYPE_AND_RANGE.sub("", heading))
    # Ideographs have no spaces between their words.
    run_on = " ".join(it for it in words if not it.isascii() and it not in _all_whole())
    for at, word in enumerate(telling):
        if word in words or (re.match(f"[{_IDEOGRAPHS}]", word) and word in run_on):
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
    return (place := rank(heading, meaning)) is not None and place < _BY_WORD


@cache
def _meanings() -> list[str]:
    return [it for it in _VOCABULARY if not it.endswith(_TITLES_AND_WORDS)]


@lru_cache(5000)
def is_known(heading: str) -> bool:
    return means(heading, *_meanings())


@lru_cache(5000)
def main_meaning(heading: str) -> str | None:
    """The first that the whole heading has."""
    return next((it for it in _meanings() if is_exactly(heading, it)), None)


def is_known_whole(heading: str) -> bool:
    return (
        len(heading) > 1 - (heading in "xyXY")
        and bool(heading)
        and main_meaning(heading) is not None
    )


def network_kinds(texts: Iterable[str], as_title: bool = False) -> frozenset[str]:
    """The technologies that a title names, or that headings give away."""
    text = " ".join(f"{it} {_WORD_BREAK.sub(' ', it)}" for it in texts).lower()
    return frozenset(
        kind
        for kind, (title, heading) in _NETWORKS.items()
        if re.search(rf"(?<![a-z0-9.])({title})(?![a-z])" if as_title else heading, text)
    )
