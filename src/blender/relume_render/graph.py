"""Follows the links of a node tree, through reroutes, muted nodes and groups."""

from dataclasses import dataclass
from typing import Any

import bpy


@dataclass(frozen=True)
class Output:
    """A socket of a node, in the instances of groups that it lies in, from the outermost."""

    node: bpy.types.Node
    socket: bpy.types.NodeSocket | None = None
    groups: tuple[bpy.types.Node, ...] = ()

    @property
    def name(self) -> str:
        return "" if self.socket is None else str(self.socket.name)

    def input(self, key: str | int) -> "Output | Any":
        """What feeds the node's input of this name or place among those in use: another output, or a plain value."""
        sockets = [socket for socket in self.node.inputs if socket.enabled]
        socket = sockets[key] if isinstance(key, int) else next((own for own in sockets if own.name == key), None)
        return None if socket is None else _followed(socket, self.groups)


def _twin(sockets: bpy.types.NodeInputs, socket: bpy.types.NodeSocket) -> bpy.types.NodeSocket | None:
    return next((own for own in sockets if own.identifier == socket.identifier), None)


def _followed(socket: bpy.types.NodeSocket, groups: tuple[bpy.types.Node, ...]) -> "Output | Any":
    value = getattr(socket, "default_value", None)
    link = (
        next((link for link in socket.links if link.is_valid and not link.is_muted), None) if socket.is_linked else None
    )
    if link is None:
        return value
    node, source = link.from_node, link.from_socket
    if node.mute or node.type == "REROUTE":
        passed = [inner.from_socket for inner in node.internal_links if inner.to_socket == source]
        before = node.inputs[0] if node.type == "REROUTE" else next(iter(passed), None)
        return value if before is None else _followed(before, groups)
    if node.type == "GROUP":
        inside = node.node_tree.nodes if node.node_tree else ()
        ends = [_twin(own.inputs, source) for own in inside if own.type == "GROUP_OUTPUT" and own.is_active_output]
        return _followed(ends[0], (*groups, node)) if ends and ends[0] else value
    if node.type == "GROUP_INPUT":
        outer = _twin(groups[-1].inputs, source) if groups else None
        return value if outer is None else _followed(outer, groups[:-1])
    return Output(node, source, groups)


def end_of(owner: bpy.types.ID) -> Output | None:
    """The output node that Cycles would take from a material, a lamp or a world."""
    node = owner.node_tree.get_output_node("CYCLES") if owner.use_nodes and owner.node_tree else None
    return None if node is None else Output(node)
