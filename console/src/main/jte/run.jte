@import dev.sluice.console.RunView
@import dev.sluice.console.Display
@import dev.sluice.ledger.Account
@import dev.sluice.ledger.CheckResult
@import dev.sluice.pipeline.Check
@import dev.sluice.workflow.Times
@import java.util.List
@import java.util.Map
@param RunView view
@param Map<String, String> texts
@param List<CheckResult> checks
@param List<String> warnings
@param String link
@param Map<String, Account> accounts
@param boolean changeable
!{var run = view.run(); String state = Display.state(run);}
!{var acceptable = checks.stream().filter(check -> check.blocks() && !Check.FIRM.contains(check.check())).map(check -> check.table() + "." + check.check()).distinct().toList();}
@template.parts.layout(title = run.pipeline() + " " + run.window().label(view.pipeline().cadence().zone()), section = "Pipelines", content = @`
  <div id="run" data-live="${run.end() == null}">
    <div class="heading">
      <h1>
        <a href="/pipelines/${run.pipeline()}">${run.pipeline()}</a> /
        <a href="/pipelines/${run.pipeline()}/days/${Times.day(run.window().from(), view.pipeline().cadence().zone())}">${run.window().label(view.pipeline().cadence().zone())}</a>
        @template.parts.badge(state)
      </h1>
      @if(link.isEmpty())<span class="quiet">The Temporal Web UI does not have this run.</span>@else<a href="${link}">Open in Temporal ↗</a>@endif
    </div>
    <p class="quiet">Started ${Display.time(run.startedAt())} and took ${Display.took(run)}. Downloaded ${dev.sluice.support.Words.count(run.downloadedFiles(), "file")}. It has ${run.versionInWords()}.</p>
    @for(String warning : warnings)<p class="notice blocked">${warning}</p>@endfor
    @if(!Display.message(run).isEmpty())<pre class="notice ${state}">${Display.message(run)}</pre>@endif

    <div class="split">
      <section class="card scroll">
        <h2>Tasks</h2>
        <table>
          <thead><tr><th>Task</th><th>State</th><th class="span">When</th><th class="number">Took</th><th class="number">Rows</th></tr></thead>
          <tbody>
            @for(String task : view.tasksAndItems())
              !{var entry = view.begun().get(task);}
              <tr>
                <td>${task}@if(!view.mark(task).isEmpty())<small>${view.mark(task)}</small>@endif</td>
                <td>@template.parts.badge(view.state(task))</td>
                @if(entry == null)
                  <td colspan="3"></td>
                @elseif(entry.startedAt().isBefore(run.startedAt()))
                  <td colspan="3" class="quiet">in an earlier run</td>
                @else
                  !{double from = view.percentAt(entry.startedAt());}
                  <td><svg class="bar ${view.state(task)}" aria-hidden="true"><rect x="${from}%" width="${Math.max(0.5, view.percentAt(entry.finishedAt()) - from)}%" height="10" rx="2"></rect></svg></td>
                  <td class="number">${entry.finishedAt() == null && run.end() != null ? "–" : Display.took(entry.startedAt(), entry.finishedAt())}</td>
                  <td class="number">${entry.rows() == null ? "" : Display.figure(entry.rows())}</td>
                @endif
              </tr>
            @endfor
          </tbody>
        </table>
      </section>
      <div>
        @for(String task : changeable ? view.questions() : List.<String>of())
          <section class="card">
            <h2>${task} waits for an answer</h2>
            @for(String answer : List.of("done", "failed"))
              <form class="stack" method="post" action="/runs/${run.id()}/tasks/${task}/mark">
                <input type="hidden" name="state" value="${answer}">
                <button class="${answer.equals("done") ? null : "plain"}">${answer.equals("done") ? "Approve" : "Reject"}</button>
              </form>
            @endfor
          </section>
        @endfor
        @if(changeable && run.end() != null)
          <form class="card stack" method="post" action="/runs/${run.id()}/retry">
            <h2>Retry</h2>
            <label>From task
              <select name="task">
                @if(!state.equals("done"))<option value="">Where it stopped</option>@endif
                @for(String task : view.tasks())<option>${task}</option>@endfor
              </select>
            </label>
            <button>Retry</button>
          </form>
          @if(!acceptable.isEmpty())
            <form class="card stack" method="post" action="/runs/${run.id()}/retry">
              <h2>Publish it anyway</h2>
              <p class="quiet">This overrides ${String.join(", ", acceptable)}, on the record. See the <a href="/quality?pipeline=${run.pipeline()}">quarantined records</a> first.</p>
              <input type="hidden" name="accept" value="${String.join(",", acceptable)}">
              <label>Reason <input name="reason" required></label>
              <button>Accept and publish</button>
            </form>
          @endif
        @endif
        @for(var source : accounts.entrySet())
          !{Account account = source.getValue();}
          <section class="card">
            <h2>Rows of ${source.getKey()}</h2>
            <table>
              <tr><td>Published</td><td class="number">${Display.figure(account.published())}</td></tr>
              <tr><td>Quarantined</td><td class="number">${Display.figure(account.quarantined())}</td></tr>
              <tr><td>Duplicates</td><td class="number">${Display.figure(account.duplicates())}</td></tr>
              <tr><td>Filtered</td><td class="number">${Display.figure(account.filtered())}</td></tr>
              <tr><td><strong>Read</strong></td><td class="number"><strong>${Display.figure(account.read())}</strong></td></tr>
            </table>
            <small>This window, as last published.</small>
          </section>
        @endfor
      </div>
    </div>

    @if(!checks.isEmpty())
      <section class="card scroll">
        <h2>Checks</h2>
        <table>
          <thead><tr><th>Table</th><th>Check</th><th>Result</th><th>Detail</th></tr></thead>
          <tbody>
            @for(CheckResult check : checks)
              <tr>
                <td>${check.table()}</td><td>${check.check()}</td><td>@template.parts.badge(Display.label(check.status()))</td>
                <td class="quiet">${check.detail()}@if(check.reason() != null)<small>Accepted because: ${check.reason()}</small>@endif</td>
              </tr>
            @endfor
          </tbody>
        </table>
      </section>
    @endif
    @if(!texts.isEmpty())
      <section class="card">
        <h2>SQL and output</h2>
        @for(var text : texts.entrySet())
          <details id="text-${text.getKey()}"><summary>${text.getKey()}</summary><pre class="scroll" tabindex="0">${text.getValue()}</pre></details>
        @endfor
      </section>
    @endif
  </div>
`)
