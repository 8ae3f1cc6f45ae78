@import dev.sluice.console.Display
@param String state
<span class="badge ${state}"><span aria-hidden="true">${Display.sign(state)}</span> ${state.replace('_', ' ')}</span>
