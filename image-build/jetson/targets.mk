# The Jetson's image and its boot test.

JETSON_PACKAGES := e2fsprogs fdisk qemu-user-static
JETSON_TEST_PACKAGES := cpio kmod qemu-system-arm qemu-utils u-boot-qemu zip

.PHONY: jetson-image jetson-test

# BASE goes through the environment, so that any file name is safe.
jetson-image: export BASE := $(BASE)
jetson-image:
	$(call apt_install,$(BUILD_PACKAGES) $(JETSON_PACKAGES))
	$(AS_ROOT) image-build/jetson/build-image.sh "$$BASE"

jetson-test: setup
	$(call apt_install,$(BUILD_PACKAGES) $(JETSON_PACKAGES) $(JETSON_TEST_PACKAGES))
	$(AS_ROOT) image-build/test/jetson.sh $(STAGES)
