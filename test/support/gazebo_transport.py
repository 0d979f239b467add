"""Gazebo's topics, through the C interface of gz-transport 13, because not every build has its Python bindings."""

import ctypes

from google.protobuf import descriptor_pb2, message_factory

_CALLBACK = ctypes.CFUNCTYPE(None, ctypes.c_void_p, ctypes.c_size_t, ctypes.c_char_p, ctypes.c_void_p)


class Transport:
    def __init__(self, library, descriptions):
        self._library = ctypes.CDLL(str(library))
        self._callbacks = []
        self._kinds = message_factory.GetMessages(descriptor_pb2.FileDescriptorSet.FromString(descriptions).file)
        self._library.gzTransportNodeCreate.restype = ctypes.c_void_p
        self._node = ctypes.c_void_p(self._library.gzTransportNodeCreate(None))

    def subscribe(self, topic, kind, receive):
        """`receive` is called on Gazebo's thread, and only with messages of that kind."""

        def callback(data, size, found, _):
            if found.decode() == kind:
                receive(self._kinds[kind].FromString(ctypes.string_at(data, size)))

        self._callbacks.append(_CALLBACK(callback))
        assert self._library.gzTransportSubscribe(self._node, topic.encode(), self._callbacks[-1], None) == 0

    def close(self):
        self._library.gzTransportNodeDestroy(ctypes.byref(self._node))

    def advertise(self, topic, kind):
        assert self._library.gzTransportAdvertise(self._node, topic.encode(), kind.encode()) == 0

    def drive(self, topic, speed, turn_rate):
        # The C interface cuts a message off at its first zero byte, so the speeds are shaved until there is none.
        while b"\0" in (data := self._twist(speed, turn_rate).SerializeToString()):
            speed = 0.99999 * speed
            turn_rate = 0.99999 * turn_rate
        self._library.gzTransportPublish(self._node, topic.encode(), data, b"gz.msgs.Twist")

    def _twist(self, speed, turn_rate):
        parts = {"linear": {"x": speed}, "angular": {"z": turn_rate}}
        moving = {name: part for name, part in parts.items() if abs(*part.values()) > 1e-4}
        return self._kinds["gz.msgs.Twist"](**moving)
