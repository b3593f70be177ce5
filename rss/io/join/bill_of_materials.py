"""A bill of materials and a vendor list, joined into supply rows."""

from collections import defaultdict
from collections.abc import Iterator

import polars as pl

from rss.errors import InputError
from rss.io.findings import Finding, Remark, RowsWithoutSupplier, WithFindings
from rss.io.options import ReadOptions, is_about_supplier
from rss.io.rows import distinct_values, one_row_each, only, unpacked
from rss.messages import input_network as messages


def join_bill(
    bill: pl.DataFrame, vendors: pl.DataFrame, options: ReadOptions
) -> WithFindings[pl.DataFrame]:
    """Supply each component by its vendors and, if it is an assembly too, by itself.

    Args:
        bill: Rows with the parent as their manufacturer, and the component as their product.
        vendors: Rows with a product and a supplier.
        options: If the names are keys of nodes, a vendor is never an assembly, and a parent is a
            component only if both are items.
    """
    keys = options.keys
    sellers_by_part: dict[str, list[str]] = defaultdict(list)
    offers = vendors.select("product", "supplier").drop_nulls()
    for part, seller in zip(unpacked(offers["product"]), unpacked(offers["supplier"]), strict=True):
        sellers_by_part[part].append(seller)
    components = set(distinct_values(bill["product"]))
    parents = set(distinct_values(bill["manufacturer"]))
    if sellers_by_part and components and components.isdisjoint(sellers_by_part):
        raise InputError(messages.vendor_list_fits_no_part([*sellers_by_part], sorted(components)))
    sellers = set(distinct_values(vendors["supplier"]))
    if keys:
        sellers = set()
    if options.numbering == "separate":
        sellers = {seller for seller in sellers if not seller.isdecimal()}
    if keys and not keys.are_items:
        parents = set()
    findings = list(_check_fit(components, parents, set(sellers_by_part), sellers))

    for assembly in components & parents:
        sellers_by_part[assembly].append(keys.own_supplier(assembly) if keys else assembly)

    def sources_of(part: str) -> list[str]:
        """Return the suppliers of a component, each once."""
        return list(dict.fromkeys(sellers_by_part.get(part, ())))

    rows = only(bill, [role for role in bill.columns if not is_about_supplier(role)])
    rows = one_row_each(rows, "product", sources_of)
    findings.append(RowsWithoutSupplier(rows["supplier"].null_count()))
    return WithFindings(rows, findings)


def _check_fit(
    components: set[str], parents: set[str], offered: set[str], sellers: set[str]
) -> Iterator[Finding]:
    """Warn where the bill's components and parents do not fit the vendor list's parts and firms."""
    unused = offered - components
    if unused:
        yield Remark(messages.offered_parts_are_unused(sorted(unused)))
    namesakes = parents & sellers
    if namesakes:
        yield Remark(messages.vendor_is_named_like_an_assembly(sorted(namesakes)))
    unsupplied = components - offered - parents
    if unsupplied:
        yield Remark(messages.components_have_no_source(sorted(unsupplied)))
