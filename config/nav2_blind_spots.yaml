# The blind-spot layer beside an unmodified Nav2. Merge these keys into your Nav2 parameter file, and start the layer
# with the same file. In a namespace, put the namespace in front of the two absolute topics.
blind_spot_layer:
  ros__parameters:
    autostart: true
    blind_spots:
      global_mask: true  # leave out, with the global costmap's part below, before Nav2 1.3.10

controller_server:
  ros__parameters:
    speed_limit_topic: speed_limit  # the last message wins, so nothing else should publish there

local_costmap:
  local_costmap:
    ros__parameters:
      update_frequency: 10.0
      rolling_window: true  # a StaticLayer would resize any other kind of costmap
      use_maximum: true
      trinary_costmap: false
      lethal_cost_threshold: 100
      track_unknown_space: false
      plugins: [voxel_layer, blind_spot_layer, inflation_layer]
      blind_spot_layer:
        plugin: "nav2_costmap_2d::StaticLayer"
        map_topic: /blind_spots/costmap
        map_subscribe_transient_local: true
        subscribe_to_updates: false

global_costmap:
  global_costmap:
    ros__parameters:
      filters: [blind_spot_filter]
      blind_spot_filter:
        plugin: "nav2_costmap_2d::KeepoutFilter"
        filter_info_topic: /blind_spots/filter_info
