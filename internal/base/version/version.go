// Package version names the build.
package version

import (
	"fmt"
	"runtime"
	"runtime/debug"
)

// release stands in when the build carries no module version.
const release = "v0.4.0-dev"

// Short returns the module version, which in a build from a clone holds the commit.
func Short() string {
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" && info.Main.Version != "(devel)" {
		return info.Main.Version
	}
	return release
}

// Long adds the Go version and the platform.
func Long() string {
	return fmt.Sprintf("%s (%s %s/%s)", Short(), runtime.Version(), runtime.GOOS, runtime.GOARCH)
}
