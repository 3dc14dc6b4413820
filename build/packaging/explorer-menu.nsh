; "Share with Lapse" in Explorer's menu. Windows 11 lists it under "Show more options".

!macro addShareVerb CLASS
  WriteRegStr SHCTX "Software\Classes\${CLASS}\shell\Lapse" "" "Share with Lapse"
  WriteRegStr SHCTX "Software\Classes\${CLASS}\shell\Lapse" "Icon" '"$INSTDIR\${APP_EXECUTABLE_FILENAME}",0'
  ; Without this, a double click on a file of an unknown type could share it.
  WriteRegStr SHCTX "Software\Classes\${CLASS}\shell\Lapse" "NeverDefault" ""
  WriteRegStr SHCTX "Software\Classes\${CLASS}\shell\Lapse\command" "" '"$INSTDIR\${APP_EXECUTABLE_FILENAME}" "%1"'
!macroend

!macro customInstall
  !insertmacro addShareVerb "*"
  !insertmacro addShareVerb "Directory"
!macroend

!macro customUnInstall
  DeleteRegKey SHCTX "Software\Classes\*\shell\Lapse"
  DeleteRegKey SHCTX "Software\Classes\Directory\shell\Lapse"
!macroend
