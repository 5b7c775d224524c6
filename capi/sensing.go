package main

// #include "glue.h"
import "C"

import (
	"context"

	"github.com/sparcsim/sparc/internal/cli/options"
	"github.com/sparcsim/sparc/internal/sim/batch"
	"github.com/sparcsim/sparc/sensing"
)

// sensingCall has the arguments that sparc_measure and sparc_recover share.
type sensingCall struct {
	text                            *C.char
	matrix, signals, measurements   *C.float
	count, length, measurementCount C.size_t
}

// job is a sensingCall that has passed its checks.
type job struct {
	batch.Signals
	sensor  *sensing.Sensor
	options sensing.Options
	threads int
}

func (c sensingCall) prepare(threads int) (j job, err error) {
	s, err := options.ParseSensing(C.GoString(c.text), int(c.length), int(c.measurementCount))
	if err != nil {
		return j, err
	}
	floats := 1
	if s.Config.Complex {
		floats = 2
	}
	b := &buffers{count: c.measurementCount}
	matrix := optional[float32](b, "matrix", c.matrix, floats*int(c.length))
	b.count = c.count
	j.Count, j.options = int(c.count), s.Options
	j.Signals.Signals = required[float32](b, "signals", c.signals, floats*int(c.length))
	j.Measurements = required[float32](b, "measurements", c.measurements, floats*int(c.measurementCount))
	if b.err != nil {
		return j, b.err
	}
	j.sensor, j.threads, err = s.Sensor(matrix, threads)
	return j, err
}

//export sparc_measure
func sparc_measure(
	text *C.const_char, matrix *C.const_float, count C.size_t, signals *C.const_float, length C.size_t,
	measurements *C.float, measurementCount C.size_t, threads C.int, cancel *C.const_int,
) C.int {
	return callOnThreads(threads, cancel, func(ctx context.Context, threads int) error {
		j, err := sensingCall{text, matrix, signals, measurements, count, length, measurementCount}.prepare(threads)
		if err != nil {
			return err
		}
		return j.Measure(ctx, j.sensor, j.threads)
	})
}

//export sparc_recover
func sparc_recover(
	text *C.const_char, matrix *C.const_float, count C.size_t,
	measurements *C.const_float, measurementCount C.size_t, signals *C.float, length C.size_t,
	converged *C.uint8_t, iterations *C.int32_t, errors *C.double, threads C.int, cancel *C.const_int,
) C.int {
	return callOnThreads(threads, cancel, func(ctx context.Context, threads int) error {
		j, err := sensingCall{text, matrix, signals, measurements, count, length, measurementCount}.prepare(threads)
		if err != nil {
			return err
		}
		b := &buffers{count: count}
		j.Converged = optional[byte](b, "converged", converged, 1)
		j.Iterations = optional[int32](b, "iterations", iterations, 1)
		j.Errors = optional[float64](b, "errors", errors, 1)
		return j.Recover(ctx, j.sensor, j.options, j.threads)
	})
}
