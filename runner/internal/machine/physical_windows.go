package machine

import (
	"unsafe"

	"golang.org/x/sys/windows"
)

func physicalMemory() int64 {
	// This is the layout of Windows' MEMORYSTATUSEX.
	var status struct {
		length, load uint32
		total        uint64
		_            [6]uint64
	}
	status.length = uint32(unsafe.Sizeof(status))
	query := windows.NewLazySystemDLL("kernel32.dll").NewProc("GlobalMemoryStatusEx")
	ok, _, _ := query.Call(uintptr(unsafe.Pointer(&status)))
	if ok == 0 {
		return 0
	}
	return int64(status.total)
}
