package counting

import (
	"context"

	"github.com/footfall-stats/footfall/event"
	"github.com/footfall-stats/footfall/internal/progress"
	"github.com/footfall-stats/footfall/internal/store"
)

// surveyShare is about the part of a whole pass that its survey takes.
const surveyShare = 0.3

// showCounting begins a task with a part for each month that is due.
func showCounting(ctx context.Context, months []store.MonthState, due func(store.MonthState) bool) (context.Context, *progress.Task) {
	parts := 0
	for _, m := range months {
		if due(m) {
			parts++
		}
	}
	return progress.StartParts(ctx, "Counting", progress.Events, parts)
}

// Both the survey and the judging read every event. So that the progress bar names each
// event once, showSurveyed reports half of a shard's events, and showJudged the rest.
func showSurveyed(ctx context.Context, shard []event.Event) {
	progress.Running(ctx).Advance(surveyShare/store.Shards, len(shard)/2)
}

func showJudged(ctx context.Context, judge store.Judge) store.Judge {
	task := progress.Running(ctx)
	if task == nil {
		return judge
	}
	return func(shard []event.Event, judged []store.Judged) {
		judge(shard, judged)
		task.Advance((1-surveyShare)/store.Shards, len(shard)-len(shard)/2)
	}
}
