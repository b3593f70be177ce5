"""What the headers of bills, stock, sales and shipments mean, as ERP systems print them.

Each header has one *meaning*. Most meanings are roles, such as "on_hand". Some leave the role open:
an "amount" is a bill's quantity, a stock or an order, and `item_columns.py` decides by the table.
All functions here look at the header alone.
"""

import re
from functools import lru_cache
from typing import NamedTuple

from rss.io.cells.amounts import currency_in
from rss.io.detect.headers import header_key, words
from rss.model.durations import UNITS
from rss.model.measures import is_known_unit
from rss.model.names import fold

_LONGEST_HEADER = 100

# The headers of each meaning, without spaces or punctuation. An earlier one wins over a later one.
_HEADERS = {
    "quantity": """qtyper quantityper qtyperassembly quantityperassembly perassemblyqty qtyperparent
        quantityperparent qtyperunit quantityperunit unitsperassembly unitsperparent
        usageperassembly usageperunit componentquantity componentqty compqty bomquantity bomqty
        memberquantity childquantity childqty usagequantity usageqty qtyrequired requiredqty
        quantityrequired requiredquantity qtyreqd qpa komponentenmenge einsatzmenge mengepro mnglg
        mngko 員数 構成数量 構成数 使用数量 使用数 原単位 单位用量 基本用量 标准用量 子件用量
        用量分子 组件数量 用量""",
    "base_quantity": """basequantity baseqty bombasequantity bombaseqty headerquantity
        parentquantity parentqty outputquantity outputqty perseries quantitydenominator bmeng
        basismenge 基本数量 基準数量 親数量 用量分母 底数""",
    "amount": """quantity qty productqty productuomqty qtyitems primarytransactionquantity units
        pieces pcs menge anzahl stück stückzahl quantité qté cantidad quantità quantidade aantal
        数量 數量 個数""",
    "unrestricted": """unrestricted unrestrictedstock unrestricteduse unrestrictedusestock
        unrestrictedqty unrestr labst clabs freiverwendbar freiverwendbarerbestand freiverw
        利用可能在庫 利用可能 非限制使用的库存 非限制使用库存 非限制库存 非限制使用 usablestock""",
    "on_hand": """onhand quantityonhand qtyonhand onhandquantity onhandqty stockonhand unitsonhand
        onhandstock onhandinventory inventoryonhand onhandbalance locationonhand qoh soh
        physicalinventory physicalstock qtyavailable unitsinstock quantityinstock qtyinstock instock
        stockquantity stockqty stockunits stocklevel stockbalance currentstock closingstock
        inventoryquantity inventoryqty inventorylevel currentinventory actualqty balanceqty balqty
        inventoriedquantity stock inventory lagerbestand bestandsmenge lagermenge istbestand bestand
        quantitéenstock existencias giacenza voorraad estoque 在庫数量 在庫数 現在庫数 現在庫
        実在庫数 手持数量 在庫量 在庫 库存数量 现存量 现有量 现有库存 即时库存 结存数量 库存量 库存
        庫存數量 庫存 재고수량 availablephysical availablestock availablequantity availableqty
        quantityavailable available 可用量 可用库存""",
    # These hold the stock that cannot be used, too.
    "total_stock": "totalstock totalonhand totalinventory lbkum gesamtbestand 総在庫 总库存",
    "unusable": """blocked blockedstock blockedqty blockedquantity qualityinspection inqualityinsp
        inqualityinspection stockinqualityinspection inspection ininspection inspectionstock
        qistock qualityhold quarantine quarantined inquarantine onhold damaged scrap scrapped
        rejected restricted restricteduse restrictedusestock returns speme insme einme retme cspem
        cinsm gesperrt sperrbestand gesperrterbestand qualitätsprüfung inqualitätsprüfung
        inqualprüfung qualitätsprüfbestand nichtfrei nichtfreierbestand retouren ausschuss
        品質検査中 品質検査中在庫 検査中 保留在庫 保留 ブロック在庫 不良在庫 质量检验 质检库存
        质检中 待检数量 冻结库存 冻结数量 已冻结 冻结""",
    "transfer": """transit intransit stockintransit qtyintransit quantityintransit intransitqty
        intransitquantity transittransf transitandtransfer transittransfer stockintransfer umlme
        trame transitbestand transitundumlagerung umlagerung 積送中 積送中在庫 転送中 在途 在途库存
        在途数量""",
    "order_quantity": """orderquantity orderqty orderedquantity orderedqty quantityordered
        qtyordered unitsordered salesquantity salesqty quantitysold qtysold soldquantity soldqty
        unitssold salesunits invoicedquantity billedquantity shippedquantity quantityshipped
        demandquantity demandqty forecastquantity orderedsalesquantity ordered sold demand kwmeng
        fkimg auftragsmenge absatzmenge verkaufsmenge fakturiertemenge bestellmenge 受注数量 受注数
        販売数量 販売数 売上数量 注文数量 订单数量 销售数量 订货数量 销量 訂單數量""",
    "due_on": """dueon duedate due requesteddeliverydate reqdeliverydate deliverydate delivdate
        requesteddate requestdate requireddate requestedshipdate requestedshippingdate
        scheduledshipdate scheduleshipdate shipmentdate shipdate shippingdate promisedate
        promiseddate commitmentdate edatu vdatu wunschlieferdatum wunschliefdatum lieferdatum
        liefertermin fälligkeitsdatum 納期 納入日 希望納期 出荷日 交货日期 交期 发货日期 orderdate
        dateorder ordereddate dateordered salesdate saledate soldon invoicedate billingdate
        documentdate postingdate trandate createdon audat fkdat erdat auftragsdatum belegdatum
        fakturadatum rechnungsdatum angelegtam 受注日 売上日 注文日 订单日期 销售日期 单据日期""",
    "counted_on": """countedon countdate datecounted lastcountdate lastcounted inventorydate
        zähldatum inventurdatum 棚卸日 盘点日期""",
    # The day of a whole report. A bin or a batch that only an older report lists is empty now.
    "snapshot": """stockdate snapshotdate snapshot asof asofdate balancedate reportdate keydate
        extractdate exportdate rundate stichtag bestandsdatum 基準日 在庫日 库存日期""",
    "date": "date day datum fecha 日付 年月日 日期",
    "period": """period month week year monat woche jahr periode 年月 月份 fiscalyear fiscalperiod
        fiscalmonth yearmonth calendarweek quarter lfgja lfmon geschäftsjahr kw 年度""",
    "arrives_on": "arriveson",
    # These only hint at open purchase orders, which are never taken for shipments.
    "open_quantity": """openquantity openqty onorder quantityonorder qtyonorder outstandingquantity
        stilltobedelivered offenemenge 発注残""",
    "arrival": "eta arrivaldate expectedarrival expectedreceiptdate receiptdate eindt",
    "line_total": """linetotal total totalprice totalvalue totalamount amount lineamount netamount
        netvalue value subtotal revenue extendedprice netwr nettowert umsatz 金額 正味額 金额""",
    "valid_from": """validfrom startdate effectivefrom effectivedate effectivitydate fromdate
        startingdate effectivestart effectivestartdate datuv gültigab gueltigab 有効開始日
        適用開始日 開始日 生效日期 有效起始日""",
    "valid_to": """validto validuntil validtill enddate effectiveto effectiveuntil todate endingdate
        effectiveend effectiveenddate disabledate obsoletedate expirydate expirationdate datub
        gültigbis gueltigbis 有効終了日 適用終了日 終了日 失效日期 有效截止日""",
    "margin": """unitvalue marginperunit unitmargin contributionmarginperunit contributionperunit
        unitcontribution grossmarginperunit profitperunit grossprofitperunit unitprofit
        marginperpiece valueperunit deckungsbeitragprostück deckungsbeitragjestück
        stückdeckungsbeitrag 単位粗利 粗利単価 単位限界利益 单位毛利""",
    # On an order's row these may be the margin of the whole line.
    "bare_margin": "margin contributionmargin grossmargin deckungsbeitrag marge 粗利 毛利",
    "sales_price": """salesprice saleprice sellingprice unitsellingprice unitsalesprice
        revenueperunit listprice verkaufspreis vkpreis 販売単価 売上単価 販売価格 销售单价 售价""",
    # Beside a stock these are mostly what an item cost.
    "price": """netprice unitprice unitpriceexclvat priceperunit priceunit priceeach itemrate price
        netpr nettopreis stückpreis einzelpreis preis prixunitaire 単価 正味価格 单价 净价""",
    "price_base": "pricingunit salespricequantity per kpein preiseinheit",
    "unit": """componentunit componentuom compunit unit uom unitofmeasure unitofmeasurecode
        unitmeasurecode unitofmeasurement productunitofmeasure productuom productuomid uomcode
        uomitems productunitsymbol salesunitsymbol um un salesunit su vrkme verkaufsmengeneinheit
        baseunitofmeasure baseunit baseuom bun inventoryunit stockunit stockuom primaryuom meins
        mengeneinheit basismengeneinheit basisme bme me einheit unité 単位 基本数量単位 数量単位
        单位 计量单位 基本计量单位 基本单位""",
    "currency": """unitvaluecurrency currency
        currencycode documentcurrency doccurrency curr ccy crcy waerk waers
        währung belegwährung devise 通貨 币种 货币 币别""",
    "stock_type": "stocktype stockcategory insmk bestandsart",
    "status": """status state stockstatus inventorystatus qualitystatus batchstatus lotstatus
        onhandstatus disposition orderstatus linestatus salesstatus salesorderstatus documentstatus
        overallstatus bestandsstatus auftragsstatus condition zustand statut ステータス 状態
        在庫区分 在庫タイプ 在庫状態 状态 库存状态 库存类型 订单状态 单据状态""",
    "document_type": """documenttype doctype transactiontype entrytype ordertype type belegart
        伝票区分""",
    "active": "isactive active aktiv",
    "cancelled": """cancelled canceled iscancelled iscanceled cancelledflag reasonforrejection
        rejectionreason rj abgru absagegrund storniert 取消 キャンセル 拒否理由 拒绝原因""",
    # Where stock lies. A warehouse may turn out to be a plant of the network.
    "warehouse": """warehouse warehousecode warehouseid warehousename whse location locationcode
        locationid locationname inventorylocation store depot organization organizationcode org
        standort lager ort 倉庫 拠点 仓库 仓库名称 仓库编码""",
    "place": """storagelocation storloc sloc stocklocation storagebin storagetype bin binnumber
        bincode binlocation aisle shelf rack zone locator subinventory subinventorycode lgort lgpla
        lagerort lort lagerplatz 保管場所 ロケーション 棚番 库位 库存地点 存储位置 货位""",
    "batch": """batch batchnumber batchno lot lotnumber lotno lotid lotserialnumber serialnumber
        pallet package charg charge ロット ロット番号 批次 批号""",
    # One table may hold an assembly's bill several times: once for each value of such a column.
    "version": """alternativebom altbom bomalternative bomversion version versioncode bomrevision
        bomusage bom bomid bomno bomnumber revision rev parentrevision assemblyrevision stlal stlan
        stlnr alternative stücklistenalternative toplevel toplevelitem toplevelassembly topitem
        topassembly enditem endproduct root rootitem""",
    # What the released stems of headers.py lack, for the tables of this module.
    "parent": """assemblyitem assemblyitemnumber parentitemno manufactureditem
        manufactureditemnumber parentproduct parentsku headermaterial bommaterial finishedgood
        finishedgoods finishedproduct finisheditem productionbomno itemtomanufacture baugruppe
        kopfmaterial oberteil erzeugnis 親品目 親品目コード 親品番 親部品 母件 母件编码 父件
        父件编码 父项物料 父项物料编码 父物料""",
    "component": """component componentitem componentpart componentmaterial componentnumber
        componentno componentid componentcode componentitemnumber bomcomponent child childitem
        childpart ingredient ingredientname rawmaterial subcomponent zutat rohstoff composant
        ingrédient componente ingrediente 原材料 memberitem
        itemcodeitems idnrk komponente stücklistenkomponente 構成品目 子品目
        子品目コード 子品番 子部品 子件 子件编码 子项物料 子项物料编码 子物料 组件""",
    "part": """internalreference defaultcode productvariant ordereditem inventoryitem stockcode
        model 品目番号 商品コード 商品 存货编码 商品编码 no displayname name""",
    "family": """family productfamily itemfamily category productcategory itemcategory group
        productgroup itemgroup materialgroup productline series segment brand matkl warengruppe
        produktgruppe produktfamilie 品目グループ 製品群 物料组 产品系列""",
    "customer": """customer customerno customernumber customerid customername customeraccount client
        selltocustomerno soldto soldtoparty shipto salesorder salesordernumber salesdocument
        salesdoc kunnr vbeln kunde auftraggeber verkaufsbeleg 得意先 顧客 受注番号 客户 客户名称
        销售订单""",
    "purchase": """po pono ponumber purchaseorder purchaseorderno purchaseordernumber
        purchasingdocument purchdoc ebeln einkaufsbeleg bestellung 発注番号 購買伝票 采购订单""",
}
STOCKS = ("unrestricted", "on_hand", "total_stock")  # the best first
# The meanings whose header may have a currency in it.
_MONEY = ("margin", "bare_margin", "sales_price", "price", "line_total")
# Words in brackets that leave a header's meaning as it is, as a unit of measure does.
_HARMLESS = frozenset(("qty", "quantity", "base", "cun", "bun", "net", "today", "calculated", "in"))
_THOUSANDS = frozenset(("k", "000", "000s", "1000", "thousand", "thousands", "tsd"))
_STOCK_WORDS = frozenset(("stock", "stocks", "inventory", "hand", "onhand"))
_UNUSABLE_WORDS = frozenset(
    ("blocked", "quality", "qual", "inspection", "insp", "qi", "quarantine", "scrap", "scrapped")
)
_NEUTRAL = "on in of qty quantity units pcs current actual physical available usable free closing"
_BESIDE_A_STOCK = frozenset([*_NEUTRAL.split(), "ending", "balance"])
_BRACKETS = re.compile(r"[(\[（]([^()\[\]（）]*)[)\]）]")
_TABLE_PREFIX = re.compile(r"^[A-Z]{4}[-~_](?=[A-Z]{5,6}$)")  # as in MARD-LABST
_PATH = re.compile(r"[./]")  # as in "Order Lines/Quantity" and components.qty

# The words of a rate's header, such as "Average daily usage" and "Units sold per year".
_PERIODS = {
    1.0: "daily perday aday täglich täglicher tages protag jetag parjour 日均 每日 每天 日次 日",
    7.0: "weekly perweek aweek perwk wöchentlich wochen prowoche 週間 週次 週 每周 周",
    30.0: "monthly permonth amonth permo monatlich monats promonat 月間 月次 月均 每月 月",
    365 / 4: "quarterly perquarter quartals proquartal",
    365.0: """annual annually yearly peryear ayear peryr perannum pa jährlich jahres projahr 年間
        年度 每年 年""",
}
_RATE_NOUNS = {
    "use": """use usage used consumption consumed burn requirement requirements verbrauch bedarf
        consommation consumo 使用 消費 消耗 用量 所要""",
    "sales": "sales sold absatz verkauf ventes 販売 出荷 受注 销售 销量",
    "demand": "demand forecast nachfrage 需要 需求",
    "volume": "units quantity qty pieces pcs volume stück stückzahl menge 数量 台数",
}
_RATE_FILLERS = """average avg mean rate per in of total expected planned unit ea kg g lb m l
    durchschnittlicher ø 平均 当たり あたり 1 数 量"""
_DAYS_BY_WORD = {word: days for days, text in _PERIODS.items() for word in text.split()}
_NOUN_BY_WORD = {word: noun for noun, text in _RATE_NOUNS.items() for word in text.split()}
_RATE_WORDS = sorted([*_DAYS_BY_WORD, *_NOUN_BY_WORD, *_RATE_FILLERS.split()], key=len)
_RATE_WORD = re.compile("|".join(reversed(_RATE_WORDS)))  # the longest that fits
_LAST_PERIODS = re.compile(r"(?:last|past|next)([1-9][0-9]{0,2})(day|week|month)s")
_LEAD_TIME = re.compile(
    "leadtime|transittime|transitdays|deliverytime|delivtime|lieferzeit|plifz|wiederbeschaffung"
    "|リードタイム|納入予定日数|提前期"
)


class Meaning(NamedTuple):
    """What a header means, and its rank among the headers that mean the same. 0 is the best."""

    name: str
    rank: int


_MEANING_BY_KEY = {
    header_key(header): Meaning(name, rank)
    for name, headers in _HEADERS.items()
    for rank, header in enumerate(headers.split())
}


@lru_cache(maxsize=4096)
def meaning_of(header: str) -> Meaning | None:
    """Return what a header means. A rate is "use", "sales", "demand" or "volume"."""
    if not header or len(header) > _LONGEST_HEADER or "%" in header:
        return None
    whole = _MEANING_BY_KEY.get(header_key(header))
    if whole and (whole.name in _MONEY or not currency_in(header)):
        return whole
    rate = _rate_in(header)
    if rate:
        return rate
    bare = _TABLE_PREFIX.sub("", _BRACKETS.sub("", header).strip())
    for text in (bare.replace("/", " per "), bare, _PATH.split(bare)[-1]):
        meaning = _MEANING_BY_KEY.get(header_key(text)) or _priced_in_a_currency(text)
        if meaning:
            return meaning if _keeps_its_meaning(header, meaning) else None
    if header_key(bare).endswith(("status", "statuscode")):
        return Meaning("status", len(_MEANING_BY_KEY))  # as in "Material Status"
    meaning = _stock_in_other_words(bare)
    return meaning if meaning and _keeps_its_meaning(header, meaning) else None


def _stock_in_other_words(header: str) -> Meaning | None:
    """Return the meaning of a header such as "Current stock qty", which ranks after all listed."""
    own = set(words(header)) - _BESIDE_A_STOCK
    if own & _UNUSABLE_WORDS and own <= _UNUSABLE_WORDS | _STOCK_WORDS:
        return Meaning("unusable", len(_MEANING_BY_KEY))
    if "unrestricted" in own and own <= {"unrestricted", "use", *_STOCK_WORDS}:
        return Meaning("unrestricted", len(_MEANING_BY_KEY))
    return Meaning("on_hand", len(_MEANING_BY_KEY)) if own and own <= _STOCK_WORDS else None


def _priced_in_a_currency(text: str) -> Meaning | None:
    """Return the meaning of a header that ends in a currency, as "Unit price EUR" does."""
    *first_words, last_word = words(text) or [""]
    meaning = _MEANING_BY_KEY.get("".join(first_words))
    if meaning and meaning.name in _MONEY and currency_in(last_word.upper()):
        return meaning
    return None


def _keeps_its_meaning(header: str, meaning: Meaning) -> bool:
    """Tell "Stock (kg)" from "Stock (EUR)", "Stock (weeks)" and "Stock (minimum)"."""
    if currency_in(header):
        return meaning.name in _MONEY
    for text in _BRACKETS.findall(header):
        same = _MEANING_BY_KEY.get(header_key(text))
        if same and same.name in (meaning.name, "amount"):  # as in "Unrestricted (LABST)"
            continue
        telling = set(words(text)) - _HARMLESS - _THOUSANDS
        if not all(map(is_known_unit, telling)):
            return False
    return True


def _rate_in(header: str) -> Meaning | None:
    """Return what a header counts in each period, if it has only the words of a rate."""
    key = _rate_key(header)
    if key == "adu":  # average daily usage
        return Meaning("use", 0)
    rest = _LAST_PERIODS.sub("perday", key)
    found = _RATE_WORD.findall(rest)
    if "".join(found) != rest or currency_in(header) or _DAYS_BY_WORD.keys().isdisjoint(found):
        return None
    if re.search("(?<!per)[日週周月年]$", rest):  # 販売日 is the date of a sale
        return None
    nouns = {_NOUN_BY_WORD.get(word) for word in found}
    for noun in _RATE_NOUNS:
        if noun in nouns:
            return Meaning(noun, round(days_in_period(header)))  # the shortest period wins
    return None


def _rate_key(header: str) -> str:
    """Return a header's key, in which "units/day" and "units (day)" are "unitsperday"."""
    text = re.sub(rf"[(\[]'?({'|'.join(_THOUSANDS)})\b", "(", fold(header))
    return header_key(re.sub(r"[/(\[]", " per ", text))


def days_in_period(header: str) -> float:
    """Return the days in the period that a rate's header names, or 1 if it names none."""
    key = _rate_key(header[:_LONGEST_HEADER])
    last = _LAST_PERIODS.search(key)
    if last:
        count, unit = int(last[1]), last[2]
        is_whole_years = unit == "month" and count % 12 == 0
        return count / 12 * UNITS["year"] if is_whole_years else count * UNITS[unit]
    found = _RATE_WORD.findall(key)
    if "".join(found) != key:  # a header that the user named: only whole words count
        found = words(header)
        found += [f"per{word}" for word in found]
    periods = [_DAYS_BY_WORD[word] for word in found if word in _DAYS_BY_WORD]
    return periods[0] if periods else 1.0


def _bracketed_words(header: str) -> list[str]:
    """Return the words in a header's brackets, as they were written."""
    return re.findall(r"[^\W_]+", " ".join(_BRACKETS.findall(header)))


def unit_in(header: str) -> str | None:
    """Return the unit of measure of a header such as "On hand (kg)" or "Usage (kg/day)"."""
    for word in _bracketed_words(header):
        if is_known_unit(word) and fold(word) not in (*_HARMLESS, *_THOUSANDS, "unit", "units"):
            return word
    return None


def multiple_in(header: str) -> float:
    """Return 1,000 for a header such as "Units per year (000)", and else 1."""
    in_thousands = any(fold(word) in _THOUSANDS for word in _bracketed_words(header))
    return 1000.0 if in_thousands else 1.0


def means(header: str, *names: str) -> bool:
    """Tell whether a header has one of some meanings."""
    meaning = meaning_of(header)
    return meaning is not None and meaning.name in names


def is_amount_of_items(header: str) -> bool:
    """Tell whether a header is that of a stock, a rate or an order's units."""
    return means(header, *STOCKS, "order_quantity", *_RATE_NOUNS)


def is_nested(header: str) -> bool:
    """Tell whether a header is that of a record's inner list, as "BoM Lines/Quantity" is."""
    if header.endswith("(Items)"):  # ERPNext's way
        return True
    return bool(re.search(r"\w{3}[./]\w{2}", header)) and not header[:4].isupper()


def is_lead_time(header: str) -> bool:
    """Tell whether a header is like "Lead time (days)", which may include making the goods."""
    return bool(_LEAD_TIME.search(header_key(header[:_LONGEST_HEADER])))
