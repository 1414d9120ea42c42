package counting

import (
	"context"
	"errors"
	"sync/atomic"
	"time"

	"github.com/footfall-stats/footfall/event"
	"github.com/footfall-stats/footfall/internal/store"
)

// wholePass makes a month exact. After a change of the catalog or the lists it does the least that is enough:
//
//  1. If neither the lists nor the catalogs of the month's repositories have changed, it reads no event.
//  2. If the survey takes the same as before, it judges only the shards whose inputs differ.
//  3. Otherwise, or if their verdicts bear on the month's notes, it judges all shards.
type wholePass struct {
	rules  *Rules
	store  store.Store
	state  store.MonthState
	reader Reader
	zone   *time.Location
	// call, if set, gives the pass a team and a newer state, before the first event is read.
	call func(context.Context) error
	team *team
	// surveyed, if set, is given the survey as soon as it is complete.
	surveyed func(*survey)
	// interlude, if set, is run between the shards of the survey and of the judging.
	interlude *store.Interlude

	unused string // what unusedCatalog returned
	basis  *basis
	survey *survey      // nil until it is taken
	judged atomic.Int64 // events
}

// errOutcomes means that some shards were judged, and that the month's notes no longer fit their verdicts.
var errOutcomes = errors.New("the new verdicts bear on the whole month")

func (p *wholePass) run(ctx context.Context) error {
	earlier, err := p.rules.earlierBasis(ctx, p.store, p.state)
	if err != nil {
		return err
	}
	p.unused, err = unusedCatalog(ctx, p.store, p.reader.catalog)
	if err != nil {
		return err
	}
	compares := earlier != nil && earlier.Quoted == quoted(p.reader.catalog, p.unused, earlier.Untraced)
	if compares && earlier.Given == p.rules.given(p.reader.catalog, earlier.Repositories) {
		err := p.judgeNone(ctx, earlier)
		if !errors.Is(err, store.ErrRewritten) {
			return err
		}
		compares = false
	}
	if p.call != nil {
		if err := p.call(ctx); err != nil {
			return err
		}
		compares = compares && earlier.Changed == p.state.Changed
	}
	if err := p.takeSurvey(ctx); err != nil {
		return err
	}
	if compares && p.basis != nil && earlier.Survey == p.basis.Survey {
		err := p.judgeDiffering(ctx, earlier)
		if !errors.Is(err, errOutcomes) && !errors.Is(err, store.ErrRewritten) {
			return err
		}
	}
	return p.judgeAll(ctx)
}

// agreement sums up all in which the members of a team must agree, the form of their findings included.
func (p *wholePass) agreement() string {
	const findingsVersion = "1"
	return digestOf(findingsVersion, p.rules.digest, p.rules.newBasis(p.store, p.state).Settings, p.reader.catalog.Digest())
}

// help is run for a member of a team that does not lead it. If the leader has no need
// to judge all shards, it ends the pass after the survey.
func (p *wholePass) help(ctx context.Context) error {
	if err := p.takeSurvey(ctx); err != nil {
		return err
	}
	if _, err := p.team.need(ctx, judgeNotice, p.team.patience(), anyNotice); err != nil {
		return err
	}
	return p.judgeAll(ctx)
}

// takeSurvey also sums up the inputs, unless there is neither a catalog nor a list.
func (p *wholePass) takeSurvey(ctx context.Context) error {
	month := p.state.Month
	stored, err := p.rules.Sources(ctx, p.store, month, p.zone)
	if err != nil {
		return err
	}
	var from store.Counting = p.store
	if p.team != nil {
		from = ownShards{p.store, p.team}
	}
	if p.interlude != nil {
		from = interrupted{from, p.interlude}
	}
	if p.rules.catalog.Digest != "" || len(p.rules.installed.Lists) > 0 {
		p.basis = p.rules.newBasis(p.store, p.state)
		from = &inputSummer{Counting: from, reader: p.reader, basis: p.basis}
	}
	p.survey, err = takeSurvey(ctx, from, month, p.reader, p.zone, p.team)
	if err == nil && p.basis != nil {
		err = p.team.pool(ctx, p.basis)
	}
	if err != nil {
		return err
	}
	if p.surveyed != nil {
		p.surveyed(p.survey)
	}
	if !p.team.leads() {
		return nil
	}
	return p.survey.sources.save(ctx, p.store, stored.covered)
}

// interrupted stands in for the store, so that each of a survey's scans gives way to an interlude.
type interrupted struct {
	store.Counting
	interlude *store.Interlude
}

// Scan implements store.Counting.
func (s interrupted) Scan(ctx context.Context, month event.Month, visit func([]event.Event) error) error {
	return s.Counting.Scan(ctx, month, func(events []event.Event) error {
		if err := visit(events); err != nil {
			return err
		}
		return s.interlude.Run()
	})
}

func (p *wholePass) newPass() store.Pass {
	return store.Pass{State: p.state, Whole: true, Rules: p.rules.digest, Interlude: p.interlude}
}

// newJudge returns a judge that reports to pairs, unless that is nil.
func (p *wholePass) newJudge(ctx context.Context, pairs *monthPairs) store.Judge {
	j := newJudge(p.reader, p.survey, p.zone)
	if pairs != nil {
		j.pairs = pairs.newFinder()
	}
	judge := showJudged(ctx, func(events []event.Event, judged []store.Judged) {
		p.judged.Add(int64(len(events)))
		j.shard(events, judged)
	})
	if p.basis == nil {
		return judge
	}
	return p.basis.watchOutcomes(judge)
}

func (p *wholePass) judgeNone(ctx context.Context, earlier *basis) error {
	pass := p.newPass()
	pass.Only = &store.ShardSet{}
	pass.BeforeSettling = func() error {
		earlier.Rules = p.rules.digest
		return earlier.save(ctx, p.store, p.state.Month)
	}
	return p.reader.recount(ctx, p.store, pass)
}

func (p *wholePass) judgeDiffering(ctx context.Context, earlier *basis) error {
	p.basis.Outcomes = earlier.Outcomes
	pass := p.newPass()
	pass.Only = p.basis.Inputs.differing(&earlier.Inputs)
	pass.NewJudge = func() store.Judge { return p.newJudge(ctx, nil) }
	pass.BeforeSettling = func() error {
		if p.basis.Outcomes != earlier.Outcomes {
			return errOutcomes
		}
		return p.saveBasis(ctx, earlier.Untraced)
	}
	return p.reader.recount(ctx, p.store, pass)
}

func (p *wholePass) judgeAll(ctx context.Context) error {
	watched := newMonthUsage(len(p.survey.sources.covered))
	referrers := newMonthReferrers(p.rules.scratch)
	defer referrers.overflow.Close()
	pairs := newMonthPairs(p.rules.scratch)
	defer pairs.close()
	findings := []finding{watched, referrers, pairs}
	if p.basis != nil {
		p.basis.Outcomes = shardSums{}
		findings = append(findings, &p.basis.Outcomes)
	}
	pass := p.newPass()
	pass.NewJudge = func() store.Judge { return referrers.watch(watched.watch(p.newJudge(ctx, pairs))) }
	if p.team != nil {
		pass.Share = &store.Share{Shards: p.team.shards}
		findings = append(findings, writesFinding{pass.Share})
	}
	if !p.team.leads() {
		pass.Whole = false
		if err := p.reader.recount(ctx, p.store, pass); err != nil {
			return err
		}
		return p.team.collect(ctx, findings...)
	}
	if p.team != nil {
		pass.Share.Begin = func() error { return p.team.tell(ctx, notice{Kind: judgeNotice}) }
	}
	pass.BeforeSettling = func() error {
		if err := p.team.collect(ctx, findings...); err != nil {
			return err
		}
		return p.saveNotes(ctx, watched.byRepository(p.survey), referrers, pairs)
	}
	return p.reader.recount(ctx, p.store, pass)
}

func (p *wholePass) saveNotes(ctx context.Context, usage map[string]*Usage, referrers *monthReferrers, pairs *monthPairs) error {
	if err := referrers.save(ctx, p.store, p.state.Month); err != nil {
		return err
	}
	if err := pairs.save(ctx, p.store, p.state.Month); err != nil {
		return err
	}
	if err := p.rules.saveDoubts(ctx, p.store, p.state.Month, usage, p.reader.catalog, p.unused); err != nil {
		return err
	}
	return p.saveBasis(ctx, untraced(usage))
}

func (p *wholePass) saveBasis(ctx context.Context, untraced []string) error {
	if p.basis == nil {
		return nil
	}
	p.basis.Given = p.rules.given(p.reader.catalog, p.basis.Repositories)
	p.basis.Untraced = untraced
	p.basis.Quoted = quoted(p.reader.catalog, p.unused, untraced)
	return p.basis.save(ctx, p.store, p.state.Month)
}
