"""The words of a power table, as data. Other languages are put into English first, and then read like it."""

from collections.abc import Mapping, Sequence

from rfmeas.units.band_names.allocations import U_NII, WIFI

#: Chinese, Japanese, Korean and German. The longest word that fits is taken.
TRANSLATIONS: Mapping[str, str] = {
    "frequency": "频率 頻率 频点 周波数 주파수 frequenz",
    "power": "功率 電力 出力 전력 출력 leistung",
    "power density": "功率密度 電力密度 電力束密度 전력밀도 leistungsdichte leistungsflussdichte",
    "eirp": "等效全向辐射功率 等效全向輻射功率 等効等方輻射電力 等価等方輻射電力 等価等方放射電力 등가등방복사전력",
    "erp": "有效辐射功率 有效輻射功率 実効輻射電力 実効放射電力 실효복사전력",
    "radiated": "辐射 輻射 放射 복사 방사 strahlungs abgestrahlt",
    "conducted": "传导 傳導 伝導 전도 leitungsgebunden",
    "field": "场强 場強 電界強度 전계강도 feldstärke",
    "gain": "增益 利得 이득 gewinn",
    "antenna": "天线 天線 アンテナ 空中線 안테나 antennen antenne",
    "beamforming": "波束赋形 波束成形 ビームフォーミング 빔포밍",
    "distance": "距离 距離 间距 거리 abstand distanz entfernung",
    "test": "测试 測試 試験 시험 prüf",
    "measured": "测量 測量 实测 實測 測定 측정 gemessene mess",
    "tolerance": "公差 容差 误差 誤差 許容差 許容偏差 허용오차 공차 toleranz",
    "tune up": "调校 調校 チューンアップ 튠업",
    "target": "目标 目標 목표 soll ziel",
    "nominal": "标称 標稱 额定 額定 公称 定格 정격 nenn",
    "max": "最大 最高 최대 maximale höchst",
    "min": "最小 最低 최소 minimale",
    "peak": "峰值 尖頭 ピーク 첨두 spitzen",
    "average": "平均 평균 mittlere durchschnitt",
    "time average": "时间平均 時間平均 帧平均 幀平均 フレーム平均 시간평균 zeitgemittelte",
    "duty": "占空比 佔空比 デューティ比 デューティ 듀티 tastgrad tastverhältnis",
    "cable loss": "线损 線損 线缆损耗 馈线损耗 ケーブル損失 給電線損失 케이블손실 kabeldämpfung kabelverlust",
    "limit": "限值 限制 限度値 基準値 制限値 기준값 제한값 grenzwert",
    "threshold": "阈值 閾值 閾値 임계값 schwellenwert",
    "result": "结果 結果 判定 결과 판정 ergebnis",
    "ratio": "比值 比率 비율 verhältnis",
    "source": "射频源 射頻源 发射源 發射源 無線機 송신기 funkmodul quelle",
    "module": "模块 模組 モジュール 모듈",
    "technology": "技术 技術 制式 無線方式 기술 technologie funktechnik",
    "mode": "模式 调制 調變 モード 変調 모드 변조 modus betriebsart",
    "band": "频段 頻段 バンド 대역 frequenzband",
    "bandwidth": "带宽 頻寬 帯域幅 대역폭 bandbreite",
    "channel": "信道 频道 頻道 通道 チャネル チャンネル 채널 kanal",
    "rate": "速率 レート 전송률 datenrate",
    "temperature": "温度 溫度 온도 temperatur",
    "no": "序号 序號 番号 번호",
    "total": "总 總 合计 合計 합계 gesamt summe",
    "remark": "备注 備註 備考 비고 bemerkung",
    "unit": "单位 單位 単位 단위 einheit",
}

POWERS = ("dBm", "dBW", "mW", "W", "uW", "kW")
LENGTHS = ("mm", "cm", "m", "inches", "inch", "ft", "feet")
HERTZ = ("Hz", "kHz", "MHz", "GHz")
#: Each in W/m².
DENSITIES = {"mW/cm2": 10.0, "W/m2": 1.0, "uW/cm2": 0.01}
_OTHERS = ("dBuV/m", "mV/m", "uV/m", "V/m", "A/m", "dBi", "dBd", "dBic", "dB", "%", "W/kg", "dBuV", "ms", "s", "us")
_IN_WORDS = {
    "W": "watt watts",
    "mW": "milliwatt milliwatts",
    "kW": "kilowatt kilowatts",
    "m": "meter meters metre metres",
    "cm": "centimeter centimeters centimetre centimetres",
    "mm": "millimeter millimeters millimetre millimetres",
    "inch": "in",
    "MHz": "megahertz",
    "GHz": "gigahertz",
    "%": "percent pct",
    "numeric": "numeric nemeric numerical linear lin num ratio fraction 0-1",
}
#: Each spelling in lower case, and the unit that it means.
UNITS = (
    {unit.lower(): unit for unit in (*POWERS, *LENGTHS, *HERTZ, *DENSITIES, *_OTHERS)}
    | {word: unit for unit, words in _IN_WORDS.items() for word in words.split()}
    | {"dbuv m": "dBuV/m"}
)

TUNE = r"tune?d? ?up|turn ?up"
MAXIMUM = r"\bmax|\bincl|\bupper|\bwith\b|\blimit|\bhighest"
_POWER = r"power|\bpwr\b|\bpep\b|\bp ?(out|cond)\b|^p[ct]?( burst| ?avg)?$|output|conducted|^(tx |rf |measured )?level$"
#: The first pattern that matches a heading's words gives its meaning. None leaves it unexplained.
PATTERNS: Sequence[tuple[str | None, str]] = (
    ("dish", r"(antenna|dish|reflector) diameter|aperture eff"),
    ("ground", r"ground refl|reflection (factor|coeff)"),
    ("time_share", r"transmit/receive duty|^t average$|time share|(talk|transmit|tx) time$"),
    ("harmless", r"freq.*(toler|offset|stabil|deviat|spacing|error|drift)|channel (sep|spac)|supply|consumption"),
    ("bandwidth", r"^(?!.*(power|eirp|freq)).*(bandwidth|\b[oce]?bw\b)"),
    ("harmless", rf"\b(min|minimum|lower)\b(?!.*max).*(tune|power)|^(?!.*max).*({TUNE}|power).* (min|minimum|lower)$"),
    ("harmless", r"downlink|\bdl\b|\brx\b|receiv|preamp|(test|measur\w*|bench) (cable|path)|antenna factor"),
    ("harmless", r"antenna (to antenna|spacing|separation$)|between antennas|(test|measur\w*) antenna|\blength\b"),
    ("result", r"(allow|permi)\w* (antenna )?gain|gain (allow|to )|(safe|complian\w*|mpe|calculat\w*) (dist|bound)"),
    ("result", r"distance (to complian|where)|^x$|of (the )?(\w+ )?limit"),
    (
        "limit",
        rf"^(?!.*({TUNE}|^upper limit$)).*(limit|threshold|\b(er)?p ?th\b|\berp ?20|\bmpe\b(?!.*(calc|ratio|result)))",
    ),
    ("limit", r"^exemption (e ?i? ?r ?p|power|level)$"),
    ("density", r"densit|^pd\b"),
    (None, rf"^(?!.*({TUNE})).*(allow|permit|setting|\bclass\b)"),
    ("eirp", r"\be ?i ?r ?p\b"),
    ("eirp", r"^(pt?|power) ?x? ?gt?$|^power x gain$"),
    ("erp", r"\be ?r ?p\b"),
    ("power", rf"^(?!.*({TUNE})).*(power|output).*without"),
    ("tolerance", rf"^(?!.*({MAXIMUM}|target|nominal|power (and|/|±)))(.*\btol|±$)"),
    ("tune_up_max", rf"^(?!.*(/ ?tol|\bmin))(?=.*({TUNE}|\btol))(?=.*({MAXIMUM}))|^upper limit$"),
    ("target", rf"target|^(nominal|rated)( output| tx)?( power| {TUNE}|$)"),
    ("tune_up", TUNE),
    ("result", r"margin"),
    ("harmless", r"uncertain|drift"),
    ("power", rf"({_POWER}).*duty"),
    ("test_duty", r"^(?=.*duty).*(test|meas)"),
    ("duty", r"duty|^dc$"),
    ("extra_gain", r"(beam ?forming|\bt?x?bf|array|mimo) gain"),
    ("correction", r"(system|amplifier|booster|\bpa) gain"),
    ("gain", r"gain|^g$"),
    ("feed_loss", r"(feed|cable|line).*loss"),
    ("field_distance", r"(meas|field).*dist"),
    ("distance", r"dist|separation|proximity|^sep$|^[dr]$"),
    ("h_field", r"\bh field|magnetic"),
    ("field", r"field|^e( max)?$"),
    ("frequency_low", r"(\blow|start|\bmin).*freq|freq.*(\blow|start|\bmin)"),
    ("frequency_high", r"(high|upper|stop|\bmax).*freq|freq.*(high|upper|stop|\bmax)"),
    ("frequency", r"freq|^fc?$|uplink|^ul$|operating range"),
    ("chains", r"(number|no|num) of (tx |transmit )?(chain|channel|carrier|antenna|port|tx)|^(qty|quantity|n ?tx)$"),
    (None, r"radiated"),
    ("power", _POWER),
    ("ratio", r"\bratio\b"),
    ("verdict", r"verdict|\bpass\b|\bfail\b|result|calculat|complian|exempt|exclusion"),
    ("source", r"^(source |rf |tx )?(source|radio|transmitter|module|tx|name)( name| id)?$|technology|^(rat|tech)$"),
    ("mode", r"\bmode\b|modulation|\bband\b|protocol|^standard$|^(ant(enna)?|chain|port)( name| id| port| no)?$"),
    ("mode", r"^ant(enna)? (type|model|config\w*)$|^(test )?(config\w*|condition)$|^phy$"),
    ("channel", r"^(test |rf )?(ch|chan|channel|e?arfcn)( channel| no| number)?$"),
    ("unit", r"^units?$"),
    ("option", r"^option$"),
    ("condition", r"^exposure( condition)?$|^body( part)?$"),
    ("remark", r"remark|comment|\bnotes?\b"),
    ("harmless", r"^(no|nr|number|item|index|row|id|s/n|serial.*|page|ref\w*|sample.*|date|time|year|operator)$"),
    ("harmless", r"^(test )?(report|project|job|model|part|revision|rev|issue|asset|calibration|cal|due|tel|phone)\b"),
    ("harmless", r"\brate\b|\bmbps\b|\bmcs\b|\brb\b|temperature|\btemp\b|humidity|voltage|\bvdc\b|pressure"),
    ("harmless", r"\b(packet|payload|spreading|azimuth|angle|height|polari\w+|position|version|firmware|fcc id)\b"),
)
#: A heading of these words alone goes on from the column to its left, as in `Power (dBm) Low, Mid, High`.
CONTINUATION = r"(low|mid|middle|high|typ|typical|max|maximum|(mimo )?(total|sum)|(ant|antenna|chain|port|ch) ?\d+)"
ONE_CHAIN = r"\b(ant|antenna|chain|port) ?(\d|[a-d])\b"
PER_CHAIN = r"\b(per|each) (tx )?(chain|channel|carrier|antenna|port)"
#: A level that says that it holds the duty, and one that may.
TIME_AVERAGED = r"time (based )?av|frame|source based|\bsbta\b|\bdccf\b|duty"
MEAN = r"\b(p ?)?av(e|g|erage|eraged)?\b|\bmean\b|\brms\b"
ALL_CHAINS_ON = r"mimo|\b[2-8] ?tx\b|\b[2-8] ?[xt] ?[2-8]|\bcdd\b|\btxbf\b|beamform"
#: In a sentence: what shows that its figures are no input, that a length is to the body, and that radios add up.
NO_INPUT = r"limit|threshold|exempt|exclu|uncertain|supply|consum|margin|(erp|eirp) ?=|2\.15 ?db|限值|豁免"
TO_THE_BODY = r"dist|separation|body|holster|worn|skin|距|거리|abstand"
TOGETHER = r"simultaneous|same time|at once|together|co-?locat|同时|同時|동시|gleichzeitig"
NOT_TOGETHER = r"\b(no|not|never|cannot|nicht)\b|n't|不|ない|않"
#: A limit in units of power that is the maker's own is the highest power.
OWN_LIMIT = r"\bp ?limit|manufactur|\bmax|declared|rated"
#: A level or a gain that holds the cable's loss already.
AFTER_THE_CABLE = r"(at|to|into) (the )?antenna|antenna (input|port|terminal)|\bnet\b|incl.*(loss|cable)"
#: A cell under "Ground reflection" that says there is none.
NO_REFLECTION = r"no?|none|false|off|0|1(\.0*)?|\W*"
SUM_ROW = r"(grand )?(totals?|sum|simultaneous|co-?locat|σ|∑|合计|合計|합계|summe)"
FAILED = (
    r"fail(ed|s)?|ng|not? (ok|pass\w*|exempt|complian\w*)|non-?complian\w*|不合格|不通过|不適合|부적합|nicht bestanden"
)

#: Kinds of radio: what names them, and the lowest frequency in MHz that they use.
TECHNOLOGIES: Mapping[str, tuple[str, float]] = {
    "Wi-Fi": (r"wi-?fi|wlan|\b(802\.)?11 ?(b|g|n|a|ac|ax|be)\b|u-?nii|\b(v?ht|he) ?\d{2,3}\b", 700),
    "Bluetooth": (r"bluetooth|\bbt\b|\bble\b|\bedr\b|蓝牙|藍牙", 2400),
    "NR": (r"\bnr\b", 400),
    "Cellular": (r"\blte\b|\bgsm|\be?gprs|wcdma|umts|hs[du]?pa|cdma|nb-?iot|cat-?m|cellular", 400),
    "802.15.4": (r"zigbee|\bthread\b|802\.15\.4", 400),
    "LoRa": (r"\blora", 100),
    "UWB": (r"\buwb\b", 3000),
    "NFC": (r"\bnfc\b|\brfid\b", 0),
}

#: What labs mean by a round figure in GHz, in MHz.
NOMINAL_BANDS: Mapping[float, tuple[float, float]] = {
    2400: WIFI["2.4"],
    5000: WIFI["5"],
    5200: U_NII["1"],
    5300: U_NII["2A"],
    5500: U_NII["2C"],
    5600: U_NII["2C"],
    5800: U_NII["3"],
    6000: WIFI["6"],
}
