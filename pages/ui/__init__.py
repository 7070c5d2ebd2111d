"""What the pages share: navigation, session state, widgets and the job runner."""
