# cmake -S . -B build -DCMAKE_PREFIX_PATH=<where texel-splat is installed> && cmake --build build
cmake_minimum_required(VERSION 3.21)
project(texel-splat-examples C CXX)
set(CMAKE_CXX_STANDARD 17)
find_package(texel-splat REQUIRED)
find_package(Vulkan REQUIRED)

add_executable(picture picture.c)
target_link_libraries(picture texel-splat::static)

add_executable(host host/main.cpp)
target_link_libraries(host texel-splat::shared Vulkan::Vulkan)
target_include_directories(host PRIVATE ${PROJECT_BINARY_DIR})
foreach(stage vert frag)
    add_custom_command(OUTPUT bar_${stage}.h DEPENDS host/bar.${stage}
        COMMAND Vulkan::glslangValidator -V --quiet --vn bar_${stage} -o bar_${stage}.h ${PROJECT_SOURCE_DIR}/host/bar.${stage})
    target_sources(host PRIVATE bar_${stage}.h)
endforeach()
