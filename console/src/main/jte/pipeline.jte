@import dev.sluice.console.Health
@import dev.sluice.console.GraphLayout
@import dev.sluice.console.Display
@import dev.sluice.ledger.RunRow
@import java.util.List
@import java.util.Map
@param Health health
@param List<String> warnings
@param List<RunRow> runs
@param GraphLayout picture
@param boolean started
@param boolean changeable
!{var pipeline = health.pipeline(); String name = pipeline.name();}
@template.parts.layout(title = name, section = "Pipelines", content = @`
  <div id="head" data-live>
    <div class="heading">
      <h1>${name} @template.parts.badge(health.state())</h1>
      @if(health.ticks() != null)
        <form method="post" action="/pipelines/${name}/${health.ticks().paused() ? "resume" : "pause"}">
          <span class="quiet">${health.ticks().timing()}, ${health.ticks().next() == null ? "paused" : "next " + Display.ago(health.ticks().next())}</span>
          @if(changeable)<button class="plain">${health.ticks().paused() ? "Resume" : "Pause"} the schedule</button>@endif
        </form>
      @endif
    </div>
    <p class="quiet">${pipeline.description()} ${health.collector().isEmpty() ? "" : "Collector: " + health.collector()}</p>
    @for(String warning : warnings)<p class="notice blocked">${warning}</p>@endfor
  </div>
  @if(started)<p class="notice" role="status">The backfill has started. Its runs appear here as they begin.</p>@endif

  <div class="split">
    <div id="progress" data-live>
      <section class="card">
        <div class="heading"><h2>Days</h2><span class="quiet">${Display.counts(health.calendar().totals())}</span></div>
        @if(health.calendar().days().isEmpty())
          <p class="empty">Nothing has been run yet. ${pipeline.isOnlyAStream() ? "Start with: sluice collect start " + name : "Start a backfill."}</p>
        @else
          @template.parts.calendar(health.calendar(), name)
        @endif
      </section>
      @if(!runs.isEmpty())
        <section class="card scroll">
          <h2>Latest runs</h2>
          <table>
            <thead><tr><th>Window</th><th>State</th><th>Version</th><th>Started</th><th class="number">Took</th><th>Message</th></tr></thead>
            <tbody>
              @for(RunRow run : runs)
                <tr>
                  <td class="time"><a href="/runs/${run.id()}">${run.window().label(pipeline.cadence().zone())}</a></td>
                  <td>@template.parts.badge(Display.state(run))</td>
                  <td title="${run.versionInWords()}">${run.deployedVersion() == null ? "folder" : run.deployedVersion().toString()}</td>
                  <td class="time">${Display.time(run.startedAt())}</td>
                  <td class="number">${Display.took(run)}</td>
                  <td class="quiet">${Display.message(run).lines().findFirst().orElse("")}</td>
                </tr>
              @endfor
            </tbody>
          </table>
        </section>
      @endif
    </div>
    @if(changeable)
      !{Map<String, String> last = runs.isEmpty() ? Map.of() : runs.get(0).vars();}
      <form class="card stack" method="post" action="/pipelines/${name}/backfill">
        <h2>${pipeline.expectsEveryInterval() ? "Backfill" : "Run"}</h2>
        @if(pipeline.expectsEveryInterval())
        <label>From <input name="from" placeholder="2025-01-15" required></label>
        <label>To, excluded <input name="to" placeholder="now"></label>
        <label class="tick"><input type="checkbox" name="rerun" value="true"> Also rebuild what is done</label>
        @endif
        @if(!pipeline.variables().names().isEmpty())
          <details>
            <summary>Variables${last.isEmpty() ? "" : ", as in the last run"}</summary>
            @for(var variable : pipeline.variables().declared())
              <label>${variable.name()} <input name="vars.${variable.name()}" value="${last.get(variable.name())}" placeholder="${variable.fallback()}"></label>
              @if(!variable.description().isEmpty() || !variable.choices().isEmpty())<small>${variable.description()} ${String.join(", ", variable.choices())}</small>@endif
            @endfor
          </details>
        @endif
        <button>Start ${pipeline.expectsEveryInterval() ? "the backfill" : "a run"}</button>
      </form>
    @endif
  </div>
  <section class="card"><h2>Graph</h2>@template.parts.graph(picture)</section>
`)
