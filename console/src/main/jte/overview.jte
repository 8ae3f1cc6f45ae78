@import dev.sluice.console.Health
@import dev.sluice.console.Display
@import dev.sluice.ledger.IntervalState
@import java.util.List
@param List<Health> all
@param List<String> warnings
@param Integer version = null
@template.parts.layout(title = "Pipelines", section = "Pipelines", content = @`
  <h1>Pipelines</h1>
  <div id="overview" data-live>
    @for(String warning : warnings)<p class="notice blocked">${warning}</p>@endfor
    <div class="card scroll">
      <table>
        <thead><tr><th>Pipeline</th><th>State</th><th>Latest days</th><th>Loaded up to</th><th>Next tick</th><th>Failures and gaps</th><th>Collector</th></tr></thead>
        <tbody>
          @for(Health health : all)
            !{String name = health.pipeline().name();}
            !{var failures = health.only(IntervalState.FAILED, IntervalState.BLOCKED);}
            !{var gaps = health.only(IntervalState.WAITING, IntervalState.ABSENT, IntervalState.NOT_RUN);}
            <tr>
              <td class="about"><a class="name" href="/pipelines/${name}">${name}</a><small>${health.pipeline().description()}</small></td>
              <td>@template.parts.badge(health.state())</td>
              <td class="strip">@for(var day : health.lastDays(7))@template.parts.cell(day.state(), day.words(), "/pipelines/" + name + "/days/" + day.date())@endfor</td>
              <td class="time">@if(health.newestDone() == null)–@else${Display.time(health.newestDone())}<small>${Display.ago(health.newestDone())}</small>@endif</td>
              <td class="time">@if(health.ticks() == null)–@else${health.ticks().next() == null ? "Paused" : Display.ago(health.ticks().next())}<small>${health.ticks().timing()}</small>@endif</td>
              <td><strong>${Display.counts(failures)}</strong><small>${failures.isEmpty() && gaps.isEmpty() ? "–" : Display.counts(gaps)}</small></td>
              <td>${health.collector().isEmpty() ? "–" : health.collector()}</td>
            </tr>
          @endfor
        </tbody>
      </table>
    </div>
  </div>
  <p class="quiet">@if(version != null)Version ${version} of the project is deployed. @endifIntervals are in their pipeline's time zone, and all other times in UTC.</p>
`)
