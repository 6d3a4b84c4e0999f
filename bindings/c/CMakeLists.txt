# Builds the libraries with cargo, and installs them with the header and the files for pkg-config and CMake.
cmake_minimum_required(VERSION 3.21)
file(STRINGS Cargo.toml version REGEX "^version")
string(REGEX MATCH "[0-9.]+" version "${version}")
project(texel-splat VERSION ${version} LANGUAGES C)
include(CMakePackageConfigHelpers)

set(TEXEL_SPLAT_BUILT "" CACHE PATH "A folder in which cargo has already built the libraries")
if(NOT TEXEL_SPLAT_BUILT)
    set(TEXEL_SPLAT_BUILT ${PROJECT_BINARY_DIR}/cargo/release)
    add_custom_target(libraries ALL USES_TERMINAL
        COMMAND cargo build --release --locked --manifest-path ${PROJECT_SOURCE_DIR}/Cargo.toml --target-dir ${PROJECT_BINARY_DIR}/cargo)
endif()

set(shared ${CMAKE_SHARED_LIBRARY_PREFIX}texelsplat${CMAKE_SHARED_LIBRARY_SUFFIX})
set(static ${CMAKE_STATIC_LIBRARY_PREFIX}texelsplat${CMAKE_STATIC_LIBRARY_SUFFIX})
# What Rust's standard library and the mesh decoder need.
if(WIN32)
    set(system_libraries bcrypt ntdll ole32 shell32 userenv ws2_32)
    install(FILES ${TEXEL_SPLAT_BUILT}/${shared}.lib DESTINATION lib)
elseif(APPLE)
    set(system_libraries c++ iconv)
else()
    set(system_libraries stdc++ m dl pthread)
endif()
list(JOIN system_libraries " -l" system_flags)

configure_file(texel-splat.pc.in texel-splat.pc @ONLY)
configure_file(texel-splat-config.cmake.in texel-splat-config.cmake @ONLY)
write_basic_package_version_file(texel-splat-config-version.cmake COMPATIBILITY SameMinorVersion)
install(FILES include/texel_splat.h DESTINATION include)
install(FILES ${TEXEL_SPLAT_BUILT}/${shared} ${TEXEL_SPLAT_BUILT}/${static} DESTINATION lib)
install(FILES ${PROJECT_BINARY_DIR}/texel-splat.pc DESTINATION lib/pkgconfig)
install(FILES ${PROJECT_BINARY_DIR}/texel-splat-config.cmake ${PROJECT_BINARY_DIR}/texel-splat-config-version.cmake
    DESTINATION lib/cmake/texel-splat)
