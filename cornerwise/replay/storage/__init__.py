"""The three kinds of file that a bag is stored in, each read from front to back.

A recorder writes its index and its metadata last, so a recording that was cut off has neither, and rosbags refuses it.
These readers need neither, and keep no index in memory. rosbags still decodes the messages.
"""
