"""The columns of order lines, and what exports call them: in English, German, French and Spanish, SAP and Odoo.

In each list of fallbacks the likeliest comes first. No list has a word for a line's number, such as POSNR or Position.
"""

from __future__ import annotations

from evo_wh import Column


def titles(*lists: str) -> list[str]:
    """The headers in some lists that are parted by commas."""
    return [title.strip() for each in lists for title in each.split(",")]


def _numbered(english: str, german: str = "", french: str = "", spanish: str = "") -> list[str]:
    """Each noun with its language's words for a number or code, and then the bare nouns."""
    patterns = (
        (english, "{} no, {} nr, {} num, {} number, {} id, {} code, {} ref"),
        (german, "{}nummer, {}snummer, {}nr, {}snr"),
        (french, "numéro de {}, numéro d'{}, numéro {}, n° de {}, n° d'{}, n° {}, no de {}, no {}, num {}"),
        (french, "code {}, référence {}, référence de {}, réf {}"),
        (spanish, "número de {}, número {}, nº de {}, nº {}, n° de {}, n° {}, nro {}, num {}"),
        (spanish, "código de {}, código del {}, código {}, cod {}, id {}"),
    )
    coded = [
        form.format(noun) for nouns, forms in patterns if nouns for noun in titles(nouns) for form in titles(forms)
    ]
    return coded + titles(*filter(None, (english, german, french, spanish)))


def _odoo(english: str, german: str, french: str, spanish: str) -> list[str]:
    """Fields of an order's lines, which Odoo writes behind the name of those lines and a slash."""
    prefixes = (
        (english, "Order Lines, order_line, Operations, Stock Moves, move_ids, move_ids_without_package"),
        (german, "Auftragspositionen, Auftragszeilen"),
        (french, "Lignes de la commande, Lignes de commande"),
        (spanish, "Líneas del pedido, Líneas de la orden"),
    )
    return [f"{prefix}/{field}" for fields, names in prefixes for field in titles(fields) for prefix in titles(names)]


ORDER = Column(
    "order",
    _numbered("order, invoice, sales order, basket"),
    fallbacks=titles(
        "Order Reference, Auftragsreferenz, Référence de la commande, Referencia del pedido, Referencia de la orden",
        "VBELN, Sales Document, Sales Doc., SD Document, Verkaufsbeleg, Vertriebsbeleg, Verkaufsb.",
        "Document de vente, Document commercial, Documento de ventas, Documento comercial",
    )
    + _numbered("customer order", "Auftrag, Kundenauftrag, Bestellung", "commande, cde", "pedido, orden")
    + titles("Bestellnummer, Bestellnr")
    + _numbered("outbound delivery, delivery", "Lieferung, Lieferschein", "livraison", "entrega, albarán")
    + _numbered("document", "Rechnung, Beleg", "facture", "factura")
    + titles("TANUM, Transfer Order, Transportauftrag, Source Document"),
)

#: English headers that some systems give to the SKU, and others to the number of the line.
ITEM_TITLES = _numbered("item")
#: Headers that surely mean a product's code or, failing that, its name.
PRODUCT_TITLES = (
    titles("MATNR, Internal Reference, Interne Referenz, Référence interne, Referencia interna, default_code")
    + _odoo(
        "Product/Internal Reference, product_id/default_code",
        "Produkt/Interne Referenz",
        "Produit/Référence interne, Article/Référence interne",
        "Producto/Referencia interna",
    )
    + titles("Product/Internal Reference, Produkt/Interne Referenz, Produit/Référence interne")
    + titles("Producto/Referencia interna, Lineitem SKU, Part Number, Part No")
    + _numbered("material", "Material, Artikel, Produkt", "article, produit", "artículo, producto, material")
    + _odoo(
        "Product, product_id, product_id/id, Product/Name, Product/External ID",
        "Produkt",
        "Produit, Article, Article/ID",
        "Producto, Producto/Nombre",
    )
)
SKU = Column(
    "sku",
    [*_numbered("sku, item, article, product"), "stock code"],
    fallbacks=PRODUCT_TITLES + titles("UGS, Référence, Referencia, Código, EAN, GTIN, UPC, Barcode"),
)

QUANTITY = Column(
    "quantity",
    ("qty", "pcs", "pieces", "units", "order qty", "qty ordered", "quantity ordered"),
    required=False,
    fallbacks=titles(
        "Order Quantity, Order Quantity (Item), Ordered Quantity, Ordered Qty, KWMENG, product_uom_qty",
        "Auftragsmenge, Auftragsmenge (Position), Bestellmenge, Menge, Stückzahl, Anzahl",
        "Quantité commandée, Qté commandée, Quantité d'ordre, Quantité, Qté",
        "Cantidad pedida, Cantidad de pedido, Cantidad, Cant., Unidades, Uds., Piezas",
    )
    + _odoo("Quantity, product_uom_qty, Ordered Quantity, Demand", "Menge", "Quantité", "Cantidad")
    + titles(
        "Lineitem Quantity, Pick Quantity, Pick Qty, Quantity Picked, Qty Picked, Kommissioniermenge",
        "LFIMG, Delivery Quantity, Delivery Qty, Liefermenge, Quantité livrée, Cantidad entregada, FKIMG",
    ),
)

#: When the order came in or, failing that, when it left.
DATE = Column(
    "date",
    ("order date", "invoice date", "datetime", "timestamp", "day"),
    required=False,
    fallbacks=titles(
        "date_order, Date Ordered, Ordered On, Ordered At, Order Time, Order Datetime, Order Timestamp, Placed At",
        "Auftragsdatum, Bestelldatum, Date de commande, Date de la commande, Date commande",
        "Fecha de pedido, Fecha del pedido, Fecha pedido, Fecha de la orden, Fecha de orden",
        "AUDAT, Document Date, Doc. Date, Belegdatum, Date du document, Date document, Fecha de documento",
        "Datum, Fecha, Created, Created On, Created At, Created Date, Date Created, Creation Date, create_date",
        "ERDAT, Angelegt am, Erstellt am, Erstelldatum, Erstellungsdatum, Créé le, Date de création",
        "Creado el, Creado en, Fecha de creación, Purchase Date, Transaction Date, Sales Date, Sale Date",
        "Pick Date, Picked On, Picked At, Ship Date, Shipping Date, Shipment Date, Scheduled Date, Delivery Date",
        "WADAT_IST, WADAT, Goods Issue Date, LFDAT, Versanddatum, Lieferdatum, Rechnungsdatum, FKDAT, Billing Date",
        "Date d'expédition, Date de livraison, Date de facture, Fecha de envío, Fecha de entrega, Fecha de factura",
    ),
)

AISLE = Column(
    "aisle",
    ("aisle no", "aisle number", "aisle id", "alley", "alley number"),
    fallbacks=[
        *_numbered("aisle", "Gang, Gasse, Lagergang, Regalgang", "allée, couloir", "pasillo, calle"),
        *titles("Storage Bin Aisle, Corridor (X), Corridor, posx"),
    ],
)
CELL = Column(
    "cell",
    ("cell no", "cell number", "cell id", "cellule"),
    fallbacks=[
        *_numbered("bay, stack", "Feld, Säule", "travée, colonne", "módulo, columna"),
        *_numbered("cell, slot", "Fach, Zelle, Platz", "cellule, alvéole, case", "celda, hueco, casilla"),
        *titles("Storage Bin Stack, Shelves (Y), posy"),
    ],
)
