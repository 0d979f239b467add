# Generates one stand-in interface package, chosen with -DPACKAGE=<folder name>.
# bootstrap/interfaces.py copies this file and package.xml.in beside that package's declarations.
cmake_minimum_required(VERSION 3.20)
project(${PACKAGE})

set(uses action_msgs builtin_interfaces geometry_msgs nav_msgs std_msgs)
foreach(name ament_cmake rosidl_default_generators ${uses})
  find_package(${name} REQUIRED)
endforeach()

file(GLOB declarations RELATIVE ${CMAKE_SOURCE_DIR} msg/*.msg srv/*.srv action/*.action)
rosidl_generate_interfaces(${PROJECT_NAME} ${declarations} DEPENDENCIES ${uses})
ament_package()
