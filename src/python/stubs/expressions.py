"""Cython's expressions as Python's `ast`, as far as a stub can have a use for them."""

from __future__ import annotations

import ast
from typing import Any

from Cython import Utils

# Stands for any other expression.
UNKNOWN = ast.Name("<unknown>")

COMPARISONS = {"==": ast.Eq, "!=": ast.NotEq, "<": ast.Lt, "<=": ast.LtE, ">": ast.Gt, ">=": ast.GtE}


def kind_of(node: Any) -> str:
    return type(node).__name__


def literal(node: Any) -> ast.expr:
    kind = kind_of(node)
    if kind in ("NoneNode", "EllipsisNode"):
        return ast.Constant(None if kind == "NoneNode" else ...)
    if kind == "BoolNode":
        return ast.Constant(bool(node.value))
    if kind == "IntNode":
        return ast.Constant(Utils.str_to_number(node.value))
    if kind == "FloatNode":
        return ast.Constant(float(node.value))
    if kind == "BytesNode":
        return ast.Constant(bytes(node.value))
    if kind in ("UnicodeNode", "StringNode", "IdentifierStringNode"):
        text = getattr(node, "unicode_value", None) or node.value
        return ast.Constant(text.decode("latin-1") if isinstance(text, bytes) else str(text))
    return UNKNOWN


def keyword_arguments(node: Any) -> dict[str, ast.expr] | None:
    """None unless each is written out."""
    pairs = getattr(node, "key_value_pairs", None)
    if pairs is None or not all(pair.key.is_string_literal for pair in pairs):
        return None
    return {str(pair.key.value): expression(pair.value) for pair in pairs}


def call(node: Any) -> ast.expr:
    if kind_of(node) == "SimpleCallNode":
        return ast.Call(expression(node.function), [expression(arg) for arg in node.args], [])
    named = keyword_arguments(node.keyword_args)
    if named is None or kind_of(node.positional_args) != "TupleNode":
        return ast.Call(expression(node.function), [UNKNOWN], [])
    keywords = [ast.keyword(name, value) for name, value in named.items()]
    return ast.Call(expression(node.function), [expression(arg) for arg in node.positional_args.args], keywords)


def expression(node: Any) -> ast.expr:
    kind = kind_of(node)
    if kind == "AnnotationNode":
        return expression(node.expr)
    # Cython counts `staticmethod` among its own names.
    if kind in ("NameNode", "AttributeNode") and node.as_cython_attribute() not in (None, "", "staticmethod"):
        return ast.parse(f"cython.{node.as_cython_attribute()}", mode="eval").body
    if kind == "NameNode":
        return ast.Name(str(node.name))
    if kind == "AttributeNode":
        return ast.Attribute(expression(node.obj), str(node.attribute))
    if kind == "IndexNode":
        return ast.Subscript(expression(node.base), expression(node.index))
    if kind in ("TupleNode", "ListNode") and not node.mult_factor:
        return (ast.Tuple if kind == "TupleNode" else ast.List)([expression(item) for item in node.args])
    if kind == "SetNode":
        return ast.Set([expression(item) for item in node.args])
    if kind == "DictNode":
        pairs = node.key_value_pairs
        return ast.Dict([expression(pair.key) for pair in pairs], [expression(pair.value) for pair in pairs])
    if kind in ("SimpleCallNode", "GeneralCallNode"):
        return call(node)
    if kind == "UnaryMinusNode":
        return ast.UnaryOp(ast.USub(), expression(node.operand))
    operator = getattr(node, "operator", None)
    if operator == "|":
        return ast.BinOp(expression(node.operand1), ast.BitOr(), expression(node.operand2))
    if kind == "PrimaryCmpNode" and operator in COMPARISONS and not node.cascade:
        return ast.Compare(expression(node.operand1), [COMPARISONS[operator]()], [expression(node.operand2)])
    return literal(node)


def optional_expression(node: Any) -> ast.expr | None:
    return None if node is None else expression(node)


def constant(node: ast.expr | None) -> Any:
    """The value of a literal, or else `...`."""
    try:
        return ... if node is None else ast.literal_eval(node)
    except (ValueError, TypeError):
        return ...


def dotted(node: ast.expr) -> list[str]:
    """The parts of `a.b.c`; none for anything else."""
    if isinstance(node, ast.Attribute):
        return [*parts, node.attr] if (parts := dotted(node.value)) else []
    return [node.id] if isinstance(node, ast.Name) and node is not UNKNOWN else []
